"""Evidence for an auditor: seals, verification, checkpoints and packs."""

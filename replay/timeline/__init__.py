"""A ledger at a moment, and going from one moment to another. Nothing here presents."""

"""The revenue cap: TAR, the three accounts and the side constraint."""

"""The product's version, as seals, checkpoints and the API state it."""

VERSION = "1.2.0"

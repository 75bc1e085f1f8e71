"""The JSON and CSV API, under /v1."""

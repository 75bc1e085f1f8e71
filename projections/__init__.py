"""The rules: pure functions from the facts known at a moment to figures and checks."""

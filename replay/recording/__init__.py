"""Deciding what an import would add to the ledger, and recording it."""

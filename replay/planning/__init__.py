"""Working out what an import would add to a ledger, and what would make it wrong."""

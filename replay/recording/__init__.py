"""Recording an import, previewing it, or laying it over a ledger as a what-if."""

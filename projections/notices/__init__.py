"""What the ledger remarks on in a year. `register` says how a note is declared."""

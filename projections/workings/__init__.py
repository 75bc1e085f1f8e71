"""The named figures. Each feeds a year's inputs to a rule, and cites the clause for it."""

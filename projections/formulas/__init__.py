"""A network's own formulae: which is in force, what it reads, and what it gives."""

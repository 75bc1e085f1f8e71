"""The notices on an import. They are declared in the same register as those on a year."""

"""The notation in which a network writes its own formulae. It is parsed, and never run as code."""

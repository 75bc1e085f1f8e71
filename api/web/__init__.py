"""The web pages, rendered on the server with no JavaScript."""

"""The web pages, rendered on the server. Only pasting into a worksheet needs a script."""

"""The ways in: the command, the HTTP API and the web pages. None of them holds a rule."""

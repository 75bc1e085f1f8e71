"""What an event is, how events are read from files, and how they are stored."""

"""The append-only, hash-chained store, on SQLite or PostgreSQL."""

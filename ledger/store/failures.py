"""Plain words for a database's failures."""

import sqlalchemy as sa

LOCKED = "is locked by another program. Wait for it to finish, or close it, and try again."
_READ_ONLY = "is read-only for you. Ask for write access to it, or work on a copy."
DAMAGED = "is damaged. Restore it from a backup or a pack."
_FULL = "could not be written or read: the disk is full or failing. Free some space and try again."
FOREIGN = "is not a regledger ledger. Check --db or REGLEDGER_DB."
_INCOMPLETE = "lacks one of its tables. Run `regledger rebuild`, or restore a backup or a pack."
NOT_UTF8 = (
    "is not in the UTF8 encoding, so it cannot hold every name. Use a database made with "
    "CREATE DATABASE … ENCODING 'UTF8' TEMPLATE template0."
)
# By SQLite's primary result code, or the start of PostgreSQL's SQLSTATE.
_CAUSES = {
    "SQLITE_BUSY": LOCKED,
    "SQLITE_LOCKED": LOCKED,
    "SQLITE_READONLY": _READ_ONLY,
    "SQLITE_CORRUPT": DAMAGED,
    "SQLITE_NOTADB": "is not a ledger, or its start is damaged. Check --db or REGLEDGER_DB.",
    "SQLITE_FULL": _FULL,
    "SQLITE_IOERR": _FULL,
    "SQLITE_CANTOPEN": "cannot be opened. Check that its folder exists and that you may use it.",
    "55P03": LOCKED,
    "42501": "does not allow your database role to do this. Use a role that may.",
    "25006": _READ_ONLY,
    "42P01": _INCOMPLETE,
    "22P05": NOT_UTF8,
    "53300": "has no connection free. Use fewer workers, or raise its max_connections.",
    "53100": _FULL,
    "XX": DAMAGED,
}


def cause_of(error: Exception, *, is_sqlite: bool) -> str:
    if isinstance(error, sa.exc.TimeoutError):
        return "is too busy. Try again."
    cause = getattr(error, "orig", None) or error
    code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None)
    detail = str(cause).partition("\n")[0]
    if known := next((text for key, text in _CAUSES.items() if str(code).startswith(key)), None):
        return known
    if code == "SQLITE_ERROR":
        return _INCOMPLETE if detail.startswith("no such") else f"cannot be used ({detail})."
    return DAMAGED if is_sqlite else f"cannot be reached ({detail}). Check it."

"""The ways a request is turned down. Each message names the place, the cause and the mend."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple


class Fault(NamedTuple):
    """One thing wrong with the input."""

    origin: str
    row: int | None
    column: str | None
    message: str

    def __str__(self) -> str:
        row = f", row {self.row}" if self.row else ""
        column = f", column {self.column}" if self.column else ""
        return f"{self.origin}{row}{column}: {self.message}"


class RowWarning(Fault):
    """Something to tell the user that does not stop the import."""


class Refused(Exception):
    """The request was not carried out, and nothing was written."""

    def __init__(self, message: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__("\n".join([*map(str, faults), message]))
        self.message = message
        self.faults = tuple(faults)


class NotFound(Refused):
    """The network or figure asked for does not exist."""


class Forbidden(Refused):
    """The asker's role may not have this."""


class Conflict(Refused):
    """The ledger is not in the state that the writer expected."""


class Unavailable(Refused):
    """The database cannot be used at present."""


def nearest(wrong: str, choices: Iterable[str]) -> str:
    """A sentence that offers the closest real name, or else the first few."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(wrong.casefold()[:100], by_folded, n=1, cutoff=0.6):
        return f"Did you mean {by_folded[close[0]]}?"
    names = list(by_folded.values())
    more = ", …" if len(names) > 12 else "."
    return f"Choose from {', '.join(names[:12])}{more}" if names else "There are none yet."


def quoted(text: str) -> str:
    """A user's text, safe and short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "…")

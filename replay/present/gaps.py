"""A missing input, in plain words and as the event that would supply it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ledger.events.titles import ACCOUNT_TITLES, capitalised, title
from ledger.reading.columns import IMPORTABLE, columns

_NAMED = re.compile(
    r"\b(?P<type>[a-z_]+) for (?P<when>[0-9]{4}(?:-[0-9]{2}|-H1)?)"
    r"(?: \((?P<which>(?:[^()]|\([^()]*\))*)\))?"
)
_NO_NAME = re.compile(r"every priced component|(?:per|in) [$a-zA-Z/-]+")


class Wanted(NamedTuple):
    type: str
    cells: dict[str, str]


def wanted(missing: str) -> Iterator[Wanted]:
    """Each kind of event that it names, with the columns that it gives."""
    for found in _NAMED.finditer(missing):
        if (model := IMPORTABLE.get(found["type"])) is None:
            continue
        its = columns(model)
        cells = {"quarter" if "quarter" in its else "year": found["when"]}
        for word in filter(None, (found["which"] or "").split(", ")):
            chosen = (name for name, column in its.items() if word in column.choices)
            free = (name for name in model.about if name not in cells and not its[name].choices)
            if (name := next(chosen, None) or next(free, None)) and not _NO_NAME.fullmatch(word):
                cells[name] = word
        yield Wanted(found["type"], cells)


def in_plain_words(missing: str) -> str:
    def plain(found: re.Match[str]) -> str:
        if found["type"] not in IMPORTABLE:
            return found[0]
        first, *rest = (found["which"] or "").split(", ")
        account = ACCOUNT_TITLES.get(first)
        which = ", ".join(rest if account else [first, *rest])
        what = " ".join(filter(None, (account, title(found["type"]))))
        return f"{what} for {found['when']}" + (f" ({which})" if which else "")

    return capitalised(_NAMED.sub(plain, missing))

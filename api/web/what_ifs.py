"""Previews that are kept to be laid over the pages. They last until the server stops."""

import json
import re
import secrets
import tempfile
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from ledger import clock
from ledger.errors import NotFound
from ledger.reading.columns import all_columns
from ledger.store.submissions import ID_DIGITS
from replay.shapes import EventJson

KEPT = 200


def _undated_if_today(row: EventJson) -> EventJson:
    """A form offers today's date. With it, prices would be too late to be judged as a proposal."""
    is_today = str(row["known_at"]).startswith(clock.now().date().isoformat())
    return {column: cell for column, cell in row.items() if not (is_today and column == "known_at")}


class WhatIfs:
    def __init__(self, folder: Path | None) -> None:
        self._given = folder

    @cached_property
    def _folder(self) -> Path:
        if self._given:
            return self._given
        self._own = tempfile.TemporaryDirectory(prefix="regledger-")
        return Path(self._own.name)

    def keep(self, events: Iterable[EventJson]) -> str:
        name, ours = secrets.token_hex(12), set(all_columns().values())
        rows = ({c: cell for c, cell in each.items() if c in ours} for each in events)
        lines = map(json.dumps, map(_undated_if_today, rows))
        (self._folder / name).write_text("\n".join(lines), "utf-8")
        for old in sorted(
            self._folder.glob("[0-9a-f]" * 24), key=lambda each: each.stat().st_mtime
        )[:-KEPT]:
            old.unlink(missing_ok=True)
        return name

    def files(self, names: str) -> list[Path]:
        """From an address, in which points part them."""
        listed = list(dict.fromkeys(names.split("."))) if names else []
        submitted = [each for each in listed if re.fullmatch(f"[0-9a-f]{{{ID_DIGITS}}}", each)]
        kept = [each for each in listed if each not in submitted]
        if all(re.fullmatch("[0-9a-f]{24}", n) and (self._folder / n).exists() for n in kept):
            return [*map(Path, submitted), *(self._folder / each for each in kept)]
        raise NotFound(
            "That what-if is no longer kept, as the server was restarted. Make it again."
        )

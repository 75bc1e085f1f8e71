"""The ledger's own log and feed, when they are imported."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ledger.cells import numbers
from ledger.events.base import PROVENANCE_COLUMNS, Provenance
from ledger.reading.columns import IMPORTABLE, columns

# The log's `state` says what became of an event, so a determination's has this name there.
DETERMINATION_STATE = "determination_state"
_FATES = "standing", "superseded", "retracted"
_SEALS = "as_at", "sealed_position", "head", "version", "figures", "checks"
# What the ledger says of an event, or of the answer that lists it.
OWN_COLUMNS = (
    *("position", "recorded_at", "recorded_by", "hash", "backdated", "not_used"),
    *("superseded_by", "retracted_by", "ledger_position", "what_if", DETERMINATION_STATE),
    *("documents", "document_names", "reviewed_by", "submitted_at"),
    *_SEALS,
    *PROVENANCE_COLUMNS,
)
# Our CSV puts an apostrophe before text that a spreadsheet would run as a formula.
GUARDED = re.compile(r"'*[-=+@\t\r]")


class Exported(NamedTuple):
    """Where an event stood in the ledger that wrote it out."""

    position: int
    hash: str


def is_export(names: Collection[str]) -> bool:
    return "position" in names and ("hash" in names or "recorded_at" in names)


def taken_apart(cells: dict[str, str]) -> tuple[dict[str, str], Exported, Provenance | None]:
    """The event's own cells, its place in that ledger, and where that ledger read it."""
    told = {
        name: cell[1:] if cell[0] == "'" and GUARDED.match(cell) else cell
        for name, cell in cells.items()
    }
    own = {name: told.pop(name, "") for name in OWN_COLUMNS}
    if told.get("state") in _FATES:
        del told["state"]
    if own[DETERMINATION_STATE]:
        told["state"] = own[DETERMINATION_STATE]
    its = columns(IMPORTABLE[told["type"]]) if told.get("type") in IMPORTABLE else {}
    told |= {name: its[name].as_typed(cell) for name, cell in told.items() if name in its}
    return told, Exported(numbers.whole(own["position"]), own["hash"]), Provenance.of_flat(own)

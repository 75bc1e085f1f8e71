"""Sealing a year: an event that fixes what was lodged."""

import json

from ledger import clock
from ledger.errors import Refused
from ledger.events.audit import YearSealed
from ledger.years import Year
from projections import contents
from projections.engine.wording import some
from replay.timeline.comparison import results, values
from replay.timeline.snapshot import Snapshot
from replay.version import VERSION


def seal_for(snapshot: Snapshot, year: Year, source: str, note: str | None) -> YearSealed:
    figures = contents.figures(snapshot.facts, year)
    if lacks := figures["tar"].missing:
        raise Refused(f"{year} cannot be sealed while its TAR is unknown. Record: {some(lacks)}.")
    now = clock.now()
    return YearSealed(
        network=snapshot.network,
        known_at=now,
        source=source,
        note=note,
        confidential=any(figure.confidential for figure in figures.values()) or None,
        year=str(year),
        as_at=min(snapshot.as_at, now),
        sealed_position=snapshot.head.position,
        head=snapshot.head.hash,
        version=VERSION,
        figures=json.dumps(values(figures)),
        checks=json.dumps(results(contents.checks(snapshot.facts, year))),
    )

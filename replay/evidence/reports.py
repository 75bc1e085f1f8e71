"""A pack's reports: making them, and holding those in a pack to its events."""

import csv
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from ledger.events.audit import YearSealed
from ledger.store.application import Store
from ledger.years import end_of
from projections.engine.wording import some
from projections.workings.revenue_cap import tar
from replay.evidence.checkpoint import Checkpoint
from replay.evidence.verify import Verification
from replay.present.sheets.workbook import workbook
from replay.questions.year import whole_year
from replay.shapes import HeadJson
from replay.timeline.comparison import as_sealed, seal_of
from replay.timeline.snapshot import Snapshot, Stream
from replay.version import VERSION

_AS_LODGED = "-as-lodged"
_MADE_AT = "docProps/core.xml"
Read = Callable[[str], bytes]


def _of_a_network(number: int, snapshot: Snapshot) -> Iterator[tuple[str, bytes]]:
    folder = f"reports/{number}-{re.sub(r'[^A-Za-z0-9]+', '-', snapshot.network).strip('-')}"
    for year in snapshot.report_years():
        at_year = snapshot.at()
        if tar(at_year.facts, year).value is not None or year in snapshot.all_years():
            report = whole_year(at_year, year, of_checks=True, discreet=False)
            yield f"{folder}/{year}.json", json.dumps(report.data, indent=1).encode()
            yield f"{folder}/{year}-checks.csv", report.csv().encode("utf-8-sig")
            yield f"{folder}/{year}.xlsx", workbook(at_year, year)
        if seal := seal_of(at_year, year):
            lodged = as_sealed(at_year, seal)
            report = whole_year(lodged, year, of_checks=True, discreet=False)
            yield f"{folder}/{year}{_AS_LODGED}.json", json.dumps(report.data, indent=1).encode()
            yield f"{folder}/{year}{_AS_LODGED}.xlsx", workbook(lodged, year)


def made(
    store: Store, heads: Mapping[str, HeadJson], moment: datetime
) -> Iterator[tuple[str, bytes]]:
    """They depend only on the events and the day, so they can be made again."""
    for number, network in enumerate(sorted(heads), 1):
        stream = Stream(store, network, store.head(network))
        head = stream.head_at(heads[network]["position"])
        yield from _of_a_network(
            number, Snapshot(Stream(store, network, head), end_of(moment.date()))
        )


def _parts(content: bytes, sizes: Mapping[str, int] | None = None) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        names = [each for each in book.namelist() if each != _MADE_AT]
        return {
            name: book.open(name).read(sizes.get(name, 0) + 1 if sizes else -1) for name in names
        }


def _cells(content: bytes) -> Iterator[object]:
    """What each cell holds and shows. Opened as any workbook is, within the limits."""
    from ledger.reading.workbooks.opening import open_book

    for sheet in open_book(content).sheets:
        yield sheet.name, sheet.is_hidden, sheet.contents.rows, sheet.contents.hidden_rows
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        for name in sorted(each for each in book.namelist() if "worksheets/" in each):
            yield re.findall(rb"<f\b[^>]*>(.*?)</f>", book.read(name))


def _hold_a_workbook(name: str, theirs: bytes, ours: bytes, check: Verification) -> None:
    """Another release of the library that writes workbooks may put the same cells differently."""
    from ledger.reading.workbooks.book import Unreadable

    try:
        our_parts = _parts(ours)
        if _parts(theirs, {n: len(part) for n, part in our_parts.items()}) == our_parts:
            return
        if list(_cells(theirs)) == list(_cells(ours)):
            check.unchecked.append(name)
            return
    except (zipfile.BadZipFile, Unreadable):
        pass
    check.fail(None, None, f"{name} does not follow from the events")


def _hold_ours(
    names: Sequence[str], read: Read, signed: Checkpoint, store: Store, check: Verification
) -> None:
    left = set(names)
    for name, ours in made(store, signed.heads, signed.moment):
        check.progress("Working the reports", len(names) - len(left))
        if name not in left:
            check.fail(None, None, f"{name} was taken from the pack")
        elif name.endswith(".xlsx"):
            _hold_a_workbook(name, read(name), ours, check)
        elif read(name) != ours:
            check.fail(None, None, f"{name} does not follow from the events")
        left.discard(name)
    for name in sorted(left):
        check.fail(None, None, f"{name} is no report of these events")


def _unexplained(
    report: Any, signed: Checkpoint, store: Store, check: Verification, *, is_lodged: bool
) -> list[str]:
    """Another version's results are held to today's, and to its corrections, as its seals are."""
    network, at = report["network"], signed.heads[report["network"]]["position"]
    stream = Stream(store, network, store.head(network))
    then = Snapshot(stream, datetime.fromisoformat(report["as_at"]), stream.head_at(at))
    if is_lodged and (seal := seal_of(Snapshot(stream), then.calendar.year(report["year"]))):
        then = as_sealed(then, seal)
    told = YearSealed(
        network=network,
        known_at=then.as_at,
        source="A pack",
        year=report["year"],
        as_at=then.as_at,
        sealed_position=then.head.position,
        head=then.head.hash,
        version=signed.version,
        figures=json.dumps({name: each["value"] for name, each in report["figures"].items()}),
        checks=json.dumps({name: each["result"] for name, each in report["checks"].items()}),
    )
    return check.unexplained(then, told) + ([] if report["head"] == then.head.hash else ["head"])


def _hold_anothers(
    names: Sequence[str], read: Read, signed: Checkpoint, store: Store, check: Verification
) -> None:
    """Its words and workbooks cannot be made again, so no such file is checked in full."""
    check.unchecked += names
    for name in (each for each in names if re.fullmatch(r"reports/.*\.json", each)):
        try:
            report, stem = json.loads(read(name)), name.removesuffix(".json")
            wrong = _unexplained(report, signed, store, check, is_lodged=stem.endswith(_AS_LODGED))
            if (table := f"{stem}-checks.csv") in names:
                rows = csv.DictReader(io.StringIO(read(table).decode("utf-8-sig"), newline=""))
                listed = [(each["result"], each["margin"] or None) for each in rows]
                if listed != [(e["result"], e["margin"]) for e in report["checks"].values()]:
                    check.fail(None, None, f"{table} does not follow from {name}")
        except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError, csv.Error):
            check.fail(None, None, f"{name} is not a report")
            continue
        if wrong:
            check.fail(None, None, f"{name} does not follow from the events: {some(wrong)}")


def hold_to_the_events(
    names: Sequence[str], read: Read, signed: Checkpoint, store: Store, check: Verification
) -> None:
    hold = _hold_ours if signed.version == VERSION else _hold_anothers
    hold(names, read, signed, store, check)

"""A year, or several, as an Excel workbook in which every figure is a live formula."""

from collections.abc import Mapping, Sequence

from ledger.years import Year
from projections import contents
from projections.engine.check import Check, margins
from projections.notices.year import notices_on, questions_behind
from replay.present import reports
from replay.present.layouts import years
from replay.present.layouts.changes import seal_table
from replay.present.sheets.writer import Writer
from replay.present.tables import figures_in
from replay.shapes import Header
from replay.timeline.comparison import against_seal, seal_of
from replay.timeline.snapshot import Snapshot

_GUIDE = (
    "Shaded cells on the Inputs sheet can be changed, and flow through. Which inputs count, and "
    "which formula applies, stay as they were when this was made."
)
_DIFFERS = (
    "THIS IS NOT THE YEAR AS LODGED. The sheet Since lodging lists what differs from the seal."
)
_ITALICS = "Figures in italics rest on a forecast or an estimate."


def _told(header: Header) -> list[str]:
    return [
        f"QUESTION: {n['text']}" if n["kind"] == "question" else n["text"]
        for n in header["notices"]
    ]


def workbook(snapshot: Snapshot, year: Year, *, all_years: bool = False) -> bytes:
    facts = snapshot.facts
    sheets = {
        "Summary": reports.revenue_tables(facts, year),
        "Accounts": reports.account_tables(facts, year),
    }
    told = _told(snapshot.header_for(year, *notices_on(facts, year)))
    if seal := seal_of(snapshot, year):
        moved = seal_table(facts, against_seal(snapshot, seal), seal)
        told.insert(0, _DIFFERS if moved.rows else moved.note)
        sheets["Since lodging"] = [moved] if moved.rows else []
    sheets |= {
        report.title: list(report.tables(facts, year))
        for report in reports.REPORTS.values()
        if not report.is_of_customers
    }
    checks = contents.checks(facts, year)
    shown = figures_in(table for tables in sheets.values() for table in tables)
    writer = Writer(
        snapshot,
        str(year),
        [*contents.figures(facts, year).values(), *shown, *margins(checks)],
        None if all_years else year - 2,
    )
    writer.tables("Summary", sheets.pop("Summary"), [*told, _GUIDE, _ITALICS], on_one_page=True)
    writer.checks(checks)
    for name, tables in sheets.items():
        if tables:
            writer.tables(name, tables)
    writer.figures()
    writer.inputs()
    return writer.book.finish()


def years_workbook(snapshot: Snapshot, checks: Mapping[Year, Sequence[Check]]) -> bytes:
    tables, first, last = years.tables(snapshot.facts, checks), min(checks), max(checks)
    writer = Writer(snapshot, f"{first} to {last}", list(figures_in(tables)))
    notes = _GUIDE, _ITALICS, "The verdicts do not change with the inputs."
    asked = questions_behind(figures_in(tables), *checks.values())
    writer.tables("Years", tables, [*_told(snapshot.header_for(last, *asked)), *notes])
    writer.figures()
    writer.inputs()
    return writer.book.finish()

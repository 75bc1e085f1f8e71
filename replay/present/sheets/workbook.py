"""A year, or several, as an Excel workbook in which every figure is a live formula."""

from collections.abc import Mapping, Sequence

from ledger.years import Year
from projections import contents
from projections.check import Check, margins
from projections.warnings import warnings
from replay.present import reports
from replay.present.layouts import years
from replay.present.sheets.writer import Writer
from replay.present.tables import figures_in
from replay.timeline.snapshot import Snapshot

_GUIDE = (
    "Shaded cells on the Inputs sheet can be changed, and flow through. Which inputs count, and "
    "which formula applies, stay as they were when this was made."
)
_ITALICS = "Figures in italics rest on a forecast or an estimate."


def workbook(snapshot: Snapshot, year: Year) -> bytes:
    facts = snapshot.facts
    sheets = {"Summary": reports.summary(facts, year)} | {
        report.title: list(report.tables(facts, year))
        for report in reports.REPORTS.values()
        if not report.is_of_customers
    }
    checks = contents.checks(facts, year)
    shown = figures_in(table for tables in sheets.values() for table in tables)
    writer = Writer(
        snapshot, str(year), [*contents.figures(facts, year).values(), *shown, *margins(checks)]
    )
    writer.tables(
        "Summary",
        sheets.pop("Summary"),
        [_GUIDE, _ITALICS, *snapshot.header_for(year, *warnings(facts, year))["warnings"]],
    )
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
    writer.tables("Years", tables, [*notes, *snapshot.header_for(last)["warnings"]])
    writer.figures()
    writer.inputs()
    return writer.book.finish()

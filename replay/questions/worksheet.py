"""A year's worksheet as an answer: each line as the event that it would record."""

from collections.abc import Iterator

from projections.determination import determination
from replay.answer import Answer
from replay.present.display import typed
from replay.present.tables import Number, Row, Table
from replay.present.worksheet import Worksheet
from replay.shapes import LineJson, WorksheetJson
from replay.timeline.snapshot import Snapshot

_COLUMNS = (
    *("label", "last", "value", "unit", "type", "year", "status", "account", "name"),
    *("tariff_class", "tariff", "component", "kind", "prices", "covers", "quarter", "base"),
    *("direction", "trial", "confidential"),
)


def _lines(sheet: Worksheet) -> Iterator[LineJson]:
    for row in (row for rows in sheet.sections.values() for row in rows):
        for record, last in filter(None, row.lines):
            when = " ".join(filter(None, (record.get("year"), record.get("status"))))
            yield {
                "label": f"{row.label} ({when})" if when else row.label,
                "record": {**record, "network": sheet.network},
                "last": None if last is None else f"{last:f}",
            }


def _tables(sheet: Worksheet) -> Iterator[Table]:
    if sheet.determinations:
        note = "Give its first year, last year and rulebook."
        yield Table(sheet.determinations[0], [], [], note=note)
    for section, rows in sheet.sections.items():
        shown = [
            Row(
                [
                    row.label,
                    row.unit,
                    *(Number(typed(e.last) or "?" if e else "") for e in row.lines),
                ]
            )
            for row in rows
        ]
        yield Table(
            f"{section}: last values",
            ["", "Unit", *(str(sheet.year - n) for n in (2, 1, 0))],
            shown,
        )


def worksheet(snapshot: Snapshot, sheet: Worksheet) -> Answer[WorksheetJson]:
    lines = list(_lines(sheet))
    data: WorksheetJson = {
        **snapshot.header(),
        "year": str(sheet.year),
        "needs_determination": determination(snapshot.facts, sheet.year) is None,
        "lines": lines,
    }
    return Answer(
        data,
        f"{sheet.network} {sheet.year}: worksheet",
        snapshot.caption(),
        lambda: list(_tables(sheet)),
        _COLUMNS,
        lambda: ({**each["record"], **each} for each in lines),
        data["notices"],
    )

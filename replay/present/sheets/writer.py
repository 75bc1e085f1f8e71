"""Writing tables, checks, figures and inputs to sheets, each figure as a live formula."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import Any

from ledger.units import FRACTION, measure
from ledger.years import Year, brief
from projections.engine.check import Check
from projections.engine.figure import DATE, Figure, earlier_moments
from projections.engine.operations import EXACT
from projections.engine.wording import some
from replay.present import display
from replay.present.formulas import in_words
from replay.present.layouts import compliance
from replay.present.sheets.book import ENTRY, INK, RULE, TINT, Book
from replay.present.sheets.workings import FIRST_ROW, Workings
from replay.present.tables import Cell, Row, Table, text_of
from replay.timeline.snapshot import Snapshot

_DAY = "yyyy-mm-dd"
_LONGEST_TEXT = 400
_BROUGHT_FORWARD = "Worked by the ledger. A workbook made with --all-years has its workings."


def _number_format(unit: str, money: display.Money) -> str:
    if unit == DATE:
        return _DAY
    _, places, most, _ = display.style(unit, money)
    digits = (
        "#,##0" + ("." if places else "") + "0" * places + ("#" * (most - places) if places else "")
    )
    return digits + ("%" if unit == FRACTION else "")


def _as_printed(printed: Decimal, unit: str) -> str:
    places = -int(printed.as_tuple().exponent)
    return _DAY if unit == DATE else "#,##0" + (f".{'0' * places}####" if places > 0 else "")


class Writer:
    def __init__(
        self, snapshot: Snapshot, title: str, roots: Sequence[Figure], since: Year | None = None
    ) -> None:
        self.book, self.workings = Book(), Workings(roots, since)
        self.moments = earlier_moments(roots)
        # Dated by the ledger, so that the same question gives the same bytes.
        made = snapshot.head.recorded_at or snapshot.as_at
        self.book.workbook.set_properties({"created": made.replace(tzinfo=None)})
        self.title = f"{snapshot.network} {title}"
        self.caption = snapshot.caption().replace(snapshot.head.hash[:12], snapshot.head.hash)

    def sheet(self, name: str, widths: Sequence[int], columns: Sequence[str] = ()) -> Any:
        sheet = self.book.sheet(name, widths, FIRST_ROW - 1 if columns else 2)
        title = self.book.format(bold=True, font_size=14, font_color=INK)
        sheet.write_string(0, 0, f"{self.title}: {name.lower()}", title)
        sheet.set_row(0, 21)
        sheet.write_string(1, 0, self.caption, self.book.format(font_size=9))
        self.book.text(sheet, FIRST_ROW - 2, 0, columns, self.book.heading())
        sheet.hide_gridlines(2)
        return sheet

    def value(
        self,
        sheet: Any,
        row: int,
        column: int,
        figure: Figure,
        formula: str,
        style: Any,
        power: int = 0,
    ) -> None:
        if figure.value is None:
            sheet.write_string(row, column, display.short(figure, "$"), style)
        else:
            # Excel has only binary floats. This is its cached value, never one that we work with.
            sheet.write_formula(
                row, column, formula, style, float(figure.value.scaleb(power, EXACT))
            )

    def cell(
        self, sheet: Any, row: int, column: int, cell: Cell, table: Table, look: dict[str, object]
    ) -> None:
        if isinstance(cell, Figure):
            money = "price" if table.money == "full" else table.money
            power = 0 if cell.unit in (FRACTION, DATE) else display.style(cell.unit, money).power
            scale = f"*{10**power}" if power > 0 else f"/{10**-power}" if power else ""
            formula = f"={self.workings.expression(cell)}{scale}" if cell.value is not None else ""
            number = _number_format(cell.unit, "cents" if table.money == "full" else money)
            italic = cell.basis in display.BASIS_MARKS
            style = self.book.format(**look, num_format=number, align="right", italic=italic)
            self.value(sheet, row, column, cell, formula, style, power)
        elif isinstance(cell, Check):
            self.result(sheet, row, column, cell, self.book.format(**look, align="right"))
        else:
            style = self.book.format(**look, text_wrap=True)
            self.book.text(sheet, row, column, [text_of(cell, table)], style)

    def result(self, sheet: Any, row: int, column: int, check: Check, style: Any) -> None:
        shown = display.RESULTS[check.result]
        if check.margin and check.margin.value is not None:
            # Rounded, so that a margin of exactly nil does not fail on a float's last bit.
            places = check.places or (5 if check.margin.unit == "$" else 12)
            margin = f"ROUND({self.workings.expression(check.margin)},{places})"
            sheet.write_formula(row, column, f'=IF({margin}>=0,"pass","FAIL")', style, shown)
        else:
            sheet.write_string(row, column, shown, style)

    def prose(self, sheet: Any, row: int, text: str, width: int) -> int:
        if not text:
            return row
        style = self.book.format(font_size=9, text_wrap=True)
        sheet.merge_range(row, 0, row, width - 1, "", style)
        sheet.write_string(row, 0, text, style)
        sheet.set_row(row, 13 * (1 + len(text) // 140))
        return row + 1

    def tables(
        self,
        name: str,
        tables: Sequence[Table],
        notes: Sequence[str] = (),
        *,
        on_one_page: bool = False,
    ) -> None:
        width = max(5, *(len(table.columns) for table in tables))
        sheet = self.sheet(name, [44, *[15] * (width - 1)])
        at, breaks, on_page = 3, [], 3
        for note in notes:
            at = self.prose(sheet, at, note, width)
        for table in tables:
            at += 1
            if at - on_page + len(table.rows) > 60:  # keep a table on one printed page
                breaks.append(on_page := at)
            sheet.write_string(at, 0, table.title, self.book.format(bold=True, font_size=12))
            for column, heading in enumerate(table.columns if table.rows else ()):
                self.book.text(
                    sheet,
                    at + 1,
                    column,
                    [heading],
                    self.book.heading(align="right" if column else "left"),
                )
            at += 1 + bool(table.rows)
            for row in table.rows:
                self.row(sheet, at, row, table)
                at += 1
            at = self.prose(sheet, at, table.note, width)
        if on_one_page:
            sheet.fit_to_pages(1, 1)
        else:
            sheet.set_h_pagebreaks(breaks)

    def row(self, sheet: Any, at: int, row: Row, table: Table) -> None:
        look: dict[str, object] = {"bold": row.style in ("total", "heading")}
        if row.style == "total":
            look |= {"top": 1, "top_color": RULE, "bg_color": TINT}
        for column, cell in enumerate([*row.cells, *[""] * (len(table.columns) - len(row.cells))]):
            place: dict[str, object] = {
                "align": "left",
                "indent": int(row.style in ("item", "part")),
            }
            if column:
                place = {"align": "right"} if isinstance(cell, str) else {}
            self.cell(sheet, at, column, cell, table, look | place)

    def checks(self, checks: Sequence[Check]) -> None:
        columns = ["Check", "Result", "Margin", "Unit", "What it requires", "Clause", "Notes"]
        sheet = self.sheet("Checks", [32, 10, 16, 10, 44, 40, 50], columns)
        table = Table("", columns, [], "full")
        for at, check in enumerate(compliance.worst_first(checks), FIRST_ROW - 1):
            notes = [
                check.detail,
                f"Not recorded: {some(check.missing)}" if check.missing else "",
            ]
            notes.append(f"Our reading: {check.reading}" if check.reading else "")
            unit = check.margin.unit.replace(FRACTION, "") if check.margin else ""
            unit = display.style(unit, "$").unit or unit
            cells: list[Cell] = [
                check.name,
                check,
                check.margin or "",
                unit,
                check.label,
                check.clause,
            ]
            for column, cell in enumerate([*cells, " ".join(filter(None, notes))]):
                self.cell(sheet, at, column, cell, table, {})

    def figures(self) -> None:
        columns = [
            "Figure",
            "Year",
            "Value",
            "Unit",
            "Basis",
            "Formula",
            "Clause, reading and gaps",
            "What it is",
        ]
        sheet = self.sheet("Figures", [36, 9, 20, 11, 10, 60, 60, 40], columns)
        text = self.book.wrapped
        for at, figure in enumerate(self.workings.figures, FIRST_ROW - 1):
            number = {FRACTION: "0.0000%", DATE: _DAY, "$": "#,##0.00"}.get(
                figure.unit, "#,##0.000000"
            )
            formula = self.workings.formula(figure) if figure.value is not None else ""
            self.value(
                sheet,
                at,
                2,
                figure,
                formula,
                self.book.format(num_format=number, align="right", indent=1),
            )
            if not figure.heading:
                sheet.write_string(at, 0, "(a step in another figure)", text)
                continue
            name, year, label, clause, reading, *_ = figure.heading
            gaps = f"Not recorded: {some(figure.missing)}" if figure.missing else ""
            notes = "\n".join(
                filter(None, (clause, f"Our reading: {reading}" if reading else "", gaps))
            )
            words = in_words(figure, self.moments)
            words = words if len(words) <= _LONGEST_TEXT else f"{words[:_LONGEST_TEXT]} …"
            if figure in self.moments:
                name += f", as at {brief(self.moments[figure])}"
            self.book.text(sheet, at, 0, [name, str(year)], text)
            self.book.text(
                sheet, at, 3, [figure.unit, figure.basis or "", words, notes, label], text
            )

    def inputs(self) -> None:
        columns = [
            "Input",
            "Value",
            "Unit",
            "Status",
            "Known",
            "Source",
            "Note",
            "Position",
            "In base units",
        ]
        sheet = self.sheet("Inputs", [46, 15, 12, 12, 12, 46, 32, 9, 18], columns)
        text = self.book.wrapped
        in_base_units = self.book.format(num_format="#,##0.00####")
        day = self.book.format(num_format=_DAY, align="left")

        @cache
        def entry(number: str) -> Any:
            look = {"bg_color": ENTRY, "font_color": "blue", "align": "right", "indent": 1}
            return self.book.format(num_format=number, **look)

        for at, figure in enumerate(self.workings.inputs, FIRST_ROW - 1):
            source = figure.recorded
            printed, unit = source[2:] if source else (figure.value or Decimal(0), figure.unit)
            number = _as_printed(printed, unit) if source else "General"
            sheet.write_number(at, 1, float(printed), entry(number))
            scale = 1 if figure.heading else measure(unit).scale
            self.value(sheet, at, 8, figure, f"=B{at + 1}*{scale}", in_base_units)
            if figure.heading:
                when = f", as at {brief(self.moments[figure])}" if figure in self.moments else ""
                self.book.text(sheet, at, 0, [f"{figure.name} {figure.heading.year}{when}"], text)
                self.book.text(sheet, at, 2, [unit, figure.basis or "", "", _BROUGHT_FORWARD], text)
                continue
            if source is None:
                self.book.text(sheet, at, 0, [figure.assumed], text)
                self.book.text(sheet, at, 2, [unit, "nil assumed"], text)
                continue
            event = source.event
            what = display.subject(event) + (
                f" {source.column}" if source.column != "value" else ""
            )
            status = event.cells.get("status", "") + (
                ", confidential" if event.confidential else ""
            )
            cited = [
                f"{event.source}\n{display.whence(event)}".strip(),
                event.note or "",
                event.position if event.hash else "what-if",
            ]
            self.book.text(sheet, at, 0, [what], text)
            self.book.text(sheet, at, 2, [unit, status.strip(", ")], text)
            sheet.write_datetime(at, 4, event.known_at.date(), day)
            self.book.text(sheet, at, 5, cited, text)

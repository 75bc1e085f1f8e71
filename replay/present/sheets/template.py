"""A workbook to fill in, with drop-downs and an example of each event type."""

from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from ledger import clock
from ledger.cells.units import as_typed
from ledger.events.audit import EventRetracted, FigurePublished, NoticeConfirmed, ReviewPolicySet
from ledger.events.base import Event
from ledger.reading.columns import IN_A_TEMPLATE, columns
from ledger.reading.files import TEMPLATE_TITLE
from ledger.years import Year
from replay.present import reference
from replay.present.sheets.book import INK, Book

_ROWS = 2000
_FIRST = (
    *("type", "network", "year", "value", "unit", "status", "known_at", "source", "account"),
    *("name", "last_year", "rulebook", "quarter", "base", "tariff_class", "tariff", "component"),
)
_WIDTHS = {"type": 18, "source": 40, "name": 26, "note": 30, "rulebook": 20}
_START = ("type", "network", "account", "name", "unit", "status", "known_at", "source")
_PERIOD = ("year", "last_year", "rulebook")
_YEARS_ACROSS = 5
# What a first year needs, each waiting for its figures.
_WAITING = (
    {"type": "determination"},
    {"type": "annual_revenue", "unit": "$m"},
    {"type": "x_factor", "unit": "%"},
    {"type": "cpi_change", "unit": "%"},
    {"type": "wacc", "unit": "%"},
    *(
        {"type": "payment", "account": each, "name": name, "unit": "$m", "status": "forecast"}
        for each, name in (("dppc", "Transmission"), ("jurisdictional", "Schemes"))
    ),
    *(
        {"type": "revenue", "account": each, "unit": "$m", "status": "forecast"}
        for each in ("duos", "dppc", "jurisdictional")
    ),
)
_STEPS = (
    "Fill in the Revenue sheet. The other sheets can wait. Type over its years if yours differ.",
    "Give the determination its first year, last year and rulebook. Put figures under their year.",
    "Each row that you fill needs the network, known_at (the day you learned it) and a source.",
    "A first year needs the determination and its annual_revenue. Later ones need X and CPI.",
    "An account needs its revenue, a wacc for each year, and for DPPC and schemes their payments.",
    "Add a row for figures with another status or known_at. A row with no figures is left out.",
    "Type values with the digits that the source prints (1139.80), and always give the unit.",
    "Copy rows from the Examples sheet to the other sheets. It and this Guide are never imported.",
    "Then upload the file, or run: regledger import FILE --dry-run, and again without --dry-run.",
)


def _sheets() -> dict[str, list[type[Event]]]:
    def of(*modules: str) -> list[type[Event]]:
        return [model for model in IN_A_TEMPLATE.values() if model.__module__.endswith(modules)]

    return {
        "More revenue": [
            *of("revenue"),
            FigurePublished,
            EventRetracted,
            NoticeConfirmed,
            ReviewPolicySet,
        ],
        "Formulae": of("formulas"),
        "Prices": of("tariffs", "services"),
        "Costs": of("costs", "calculations"),
        "Customers": of("assignment"),
    }


def _headings(models: Sequence[type[Event]]) -> list[str]:
    used = dict.fromkeys(["type", *(name for model in models for name in columns(model))])
    return [
        *(name for name in _FIRST if name in used),
        *(name for name in used if name not in _FIRST),
    ]


def _grid(book: Book, name: str, headings: Sequence[str]) -> Any:
    sheet = book.sheet(name, [], 1)
    sheet.set_landscape()
    for column, heading in enumerate(headings):
        # Text cells keep a value's printed zeros, and keep 2011-12 from becoming a date.
        sheet.set_column(
            column,
            column,
            _WIDTHS.get(heading, max(12, len(heading) + 2)),
            book.format(num_format="@"),
        )
    book.text(sheet, 0, 0, headings, book.heading())
    sheet.freeze_panes(1, 1)
    return sheet


def _choices(models: Sequence[type[Event]], heading: str) -> list[str]:
    if heading == "type":
        return [model.type for model in models]
    found = (columns(model).get(heading) for model in models)
    return list(
        dict.fromkeys(as_typed(choice) for column in found if column for choice in column.choices)
    )


def _guide(book: Book) -> None:
    sheet = book.sheet("Guide", [20, 52, 52, 52], 1)
    sheet.write_string(0, 0, TEMPLATE_TITLE, book.format(bold=True, font_size=14, font_color=INK))
    for row, step in enumerate(_STEPS, 2):
        sheet.write_string(row, 0, step)
    start = len(_STEPS) + 3
    book.text(
        sheet,
        start,
        0,
        ["Event type", "What it records", "It needs", "It may have"],
        book.heading(),
    )
    for row, (name, purpose, required, optional) in enumerate(reference.event_types(), start + 1):
        cells = [name, purpose.replace("`", ""), "; ".join(required), "; ".join(optional)]
        book.text(sheet, row, 0, cells, book.format(text_wrap=True))


def _first_sheet() -> tuple[list[type[Event]], list[str]]:
    """The types that fit it, and its headings."""
    first = Year.holding(clock.now().date()) - 2
    years = map(str, first.through(first + _YEARS_ACROSS - 1))
    fitting = [
        model
        for model in _sheets()["More revenue"]
        if all(n in (*_START, *_PERIOD, "value") for n, c in columns(model).items() if c.required)
    ]
    return fitting, [*_START, *years, *_PERIOD]


def template() -> bytes:
    book = Book()
    _guide(book)
    lists: list[list[str]] = []
    others = {name: (models, _headings(models)) for name, models in _sheets().items()}
    for name, (models, headings) in ({"Revenue": _first_sheet()} | others).items():
        sheet = _grid(book, name, headings)
        for row, cells in enumerate(_WAITING if name == "Revenue" else (), 1):
            texts = (cells.get(each, "") for each in headings)
            book.text(sheet, row, 0, texts, book.format(num_format="@"))
        for column, heading in enumerate(headings):
            if choices := _choices(models, heading):
                letter = xl_col_to_name(len(lists))
                lists.append(choices)
                source = f"=Lists!${letter}$1:${letter}${len(choices)}"
                is_open = any(
                    columns(each)[heading].takes_others
                    for each in models
                    if heading in columns(each)
                )
                rule = {"validate": "list", "source": source, "show_error": not is_open}
                sheet.data_validation(1, column, _ROWS, column, rule)
    examples = reference.examples()
    sheet = _grid(book, "Examples", [])
    row = 0
    for models in _sheets().values():
        headings = _headings(models)
        book.text(sheet, row, 0, headings, book.heading())
        for example in (each for each in examples if IN_A_TEMPLATE[each["type"]] in models):
            row += 1
            book.text(
                sheet,
                row,
                0,
                [as_typed(example.get(name, "")) for name in headings],
                book.format(num_format="@"),
            )
        row += 2
    sheet.set_column(0, 40, 18)
    sheet.freeze_panes(0, 1)
    sheet = book.workbook.add_worksheet("Lists")
    for column, choices in enumerate(lists):
        sheet.write_column(0, column, choices)
    sheet.hide()
    return book.finish()

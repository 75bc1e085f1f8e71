"""How figures and events are put into words. The terminal, the pages and the workbook share it."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.events.base import Event
from ledger.events.titles import ACCOUNT_TITLES, capitalised, title
from ledger.units import FRACTION, measure, printed_places
from projections.engine.figure import DATE, Figure, as_day
from projections.engine.operations import EXACT, to_places
from projections.formulas.dimensions import NUMBER

# How a table shows dollars: in thousands, whole, to the cent, or as a price with all its digits.
Money = Literal["$000", "$", "cents", "price"]

BASIS_MARKS = {"forecast": "f", "estimate": "e"}
_SUFFIXES = {"$": "", "$000": " thousand", "$m": "m"}
RESULTS = {"pass": "pass", "fail": "FAIL", "unknown": "unknown", "not_applicable": "n/a"}


class Style(NamedTuple):
    power: int  # of ten, from the base unit to the one shown
    places: int
    most_places: int
    unit: str = ""


_MONEY: dict[Money, Style] = {
    "$000": Style(-3, 0, 0),
    "$": Style(0, 0, 0),
    "cents": Style(0, 2, 2),
    "price": Style(0, 2, 6),
}
_STYLES = {
    FRACTION: Style(2, 2, 2, "%"),
    "$/kWh": Style(2, 3, 6, "c/kWh"),
    "factor": Style(0, 6, 6),
    NUMBER: Style(0, 0, 8),
    "index": Style(0, 1, 4),
    "count": Style(0, 0, 4),
}


def style(unit: str, money: Money) -> Style:
    if unit == "$":
        return _MONEY[money]
    if unit in ("$/hour", "$/year"):
        return _MONEY["price"]._replace(unit=unit)
    return _STYLES.get(unit) or Style(0, 3 if "/" in unit else 0, 8 if "/" in unit else 3, unit)


def _digits(value: Decimal, places: int, most_places: int) -> str:
    shown = to_places(value, most_places)
    whole, _, part = f"{shown.copy_abs():,f}".partition(".")
    return ("-" if shown < 0 else "") + f"{whole}.{part.rstrip('0').ljust(places, '0')}".rstrip(".")


def short(figure: Figure, money: Money) -> str:
    """For a table whose headings give the unit."""
    if figure.value is None:
        return "unknown" if figure.applies else "n/a"
    if figure.is_assumed:
        return "nil"
    if figure.unit == DATE:
        return as_day(figure.value).isoformat()
    shown = style(figure.unit, money)
    digits = _digits(figure.value.scaleb(shown.power, EXACT), shown.places, shown.most_places)
    return digits + ("%" if figure.unit == FRACTION else "")


def legend(figures: Iterable[Figure]) -> str:
    """The key to whichever marks these figures carry."""
    keys = {
        "forecast": "f: rests on a forecast.",
        "estimate": "e: rests on an estimate.",
        "nil": "nil: nothing is recorded, so nil is assumed.",
    }
    used = {"nil" if figure.is_assumed else figure.basis for figure in figures}
    return " ".join(text for mark, text in keys.items() if mark in used)


def full(value: Decimal | str | None, unit: str) -> str:
    """With its unit, and with enough digits that an amount which is not nil never looks it."""
    if value is None:
        return "unknown"
    if unit == DATE:
        return value if isinstance(value, str) else as_day(value).isoformat()
    shown = style(unit, "cents")
    number = Decimal(value).scaleb(shown.power, EXACT)
    most = 4 if unit == FRACTION else shown.most_places
    if number and -12 < number.adjusted() < -most:
        most = 1 - number.adjusted()
    digits = _digits(number, shown.places, most)
    if shown.unit.startswith("$") or unit == "$":
        return ("-" if digits.startswith("-") else "") + f"${digits.lstrip('-')}{shown.unit[1:]}"
    return f"{digits}{'' if shown.unit in ('', '%') else ' '}{shown.unit}"


def signed(value: Decimal | str, unit: str) -> str:
    text = full(value, "days" if unit == DATE else unit)
    return text if text.startswith("-") else f"+{text}"


def subject(event: Event) -> str:
    """In code names, as in 'payment 2016-17 dppc, Avoided TUoS'."""
    about = event.named_subject
    return " ".join(filter(None, (event.type, event.cells.get("year"), about)))


def typed(value: Decimal | None) -> str:
    """To the digits that a person would type."""
    return "" if value is None else _digits(value, 0, max(4, 3 - value.adjusted()))


def _amount(value: Decimal, unit: str) -> str:
    """With its digits as printed, unless they are a spreadsheet's fractions of a cent."""
    if unit in _SUFFIXES and printed_places(value, unit) > 1 + (unit == "$"):
        value, unit = to_places(EXACT.multiply(value, measure(unit).scale), 0), "$"
    elif unit == "%" and printed_places(value, unit) > 6:
        value = to_places(value, 4)
    digits, sign = f"{abs(value):,f}", "-" if value < 0 else ""
    money, per, rest = unit.partition("/")
    if money in _SUFFIXES:
        return f"{sign}${digits}{_SUFFIXES[money]}{per}{rest}"
    return f"{sign}{digits}{'' if unit in ('', '%') else ' '}{unit}"


def what(event: Event) -> str:
    """As in 'DPPC payment for 2016-17, Avoided TUoS'."""
    cells = event.cells
    if event.type == "retraction":
        return f"Retraction of #{cells['retracts']}"
    if event.type == "attachment":
        return f"Document for #{cells['attaches']}"
    about = [str(cells[c]) for c in event.about if cells[c] and c not in ("account", "source")]
    if event.type == "cpi_index":
        return "CPI index for {}, on base {}".format(*about)
    kind = " ".join(filter(None, (ACCOUNT_TITLES.get(cells.get("account", "")), title(event.type))))
    when = " to ".join(filter(None, (cells.get("year"), cells.get("last_year"))))
    return ", ".join([capitalised(kind) + (f" for {when}" if when else ""), *about])


def _statement(event: Event) -> str:
    cells = event.cells
    if "value" in cells:
        told = [_amount(cells["value"], cells.get("unit", "")), cells.get("status")]
    elif event.type == "seal":
        told = [f"as at position {cells['sealed_position']}"]
    else:
        others = ("rulebook", "formula", "date", "kind", "tariff_class", "tariff", "required")
        told = [cells.get(column) for column in others if column not in event.about]
    return ", ".join(str(each) for each in told if each)


def describe(event: Event) -> str:
    return ": ".join(filter(None, (f"#{event.position} {what(event)}", _statement(event))))


def whence(event: Event) -> str:
    """Enough of the SHA-256 to tell versions of a workbook apart."""
    read_from = event.read_from
    return f"{read_from} (SHA-256 {read_from.sha256[:12]})" if read_from else ""


def citation(event: Event) -> str:
    return "\n".join(filter(None, (event.source, event.note, whence(event))))

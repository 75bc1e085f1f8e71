"""A form's fields, made from an event's model, with the words that people know them by."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from ledger.cells import dates, units, words
from ledger.events.base import Event
from ledger.events.titles import ACCOUNT_TITLES, capitalised
from ledger.reading.columns import Column, columns

_LABELS = {
    "known_at": "Known on",
    "for_year": "For the year",
    "nmi": "NMI",
    "gst": "GST",
    "cpi_quarter": "CPI quarter",
    "retracts": "Event number",
    "attaches": "Event number",
    "notice": "Question or note",
    "required": "A second person must approve each write",
    "total": "Total over all years",
    "prices": "At which prices",
    "above_kwh": "Above kWh",
    "up_to_kwh": "Up to kWh",
    "annual_kwh": "Annual kWh",
    "from_kva": "From kVA",
}
_HINTS = {
    "year": "Such as 2024-25.",
    "value": "With the digits that the source prints, such as 1,139.80.",
    "known_at": "The day on which you learned it. Answers as at an earlier day leave it out.",
    "source": "The document to cite, with its table or page.",
    "confidential": "It is then withheld from reports and the tariff schedule.",
    "rulebook": "aer-2015 or aer-2020 by when the period began; aer-2024 from July 2024.",
    "quarter": "By its last month, such as 2023-12.",
    "base": "The index's reference period, such as 2011-12.",
    "formula": "Copy a line from Rules in force, and change it.",
    "figure": "Its code name, such as side.permissible.",
    "total": "In the same unit, if it is recovered over several years.",
    "banked": "The part that is held over for a year, in the same unit.",
    "predecessor": "The tariff that it replaces.",
    "covers": "Only if this is the whole, and not one item.",
    "explained": "Tick it if the note explains its gap from the computed balance.",
}
_HINTS_BY_TYPE = {
    ("annual_revenue", "value"): "Before any STPIS, with the digits that the source prints.",
    **{
        (kind, "value"): "With the digits that the source prints, such as 5.73."
        for kind in ("wacc", "real_wacc", "cpi_change", "stpis", "stpis_outcome")
    },
    ("stpis_outcome", "year"): "The year in which it was earned. It applies two years on.",
    ("pass_through", "year"): "The year in which this part is recovered.",
    ("pass_through", "name"): "The event, such as June storms. The same name again replaces it.",
    ("revenue", "name"): "Leave it empty for the account's revenue from charges.",
    ("x_factor", "value"): "A negative X raises revenue.",
    ("opening_balance", "value"): "Positive is owed to customers.",
    ("confirmation", "notice"): "Its id. The Confirm link beside it fills this in.",
    ("confirmation", "note"): "Why it is right as it stands. An auditor reads this.",
    ("retraction", "note"): "Why it is retracted.",
}
_FIRST, _LAST = (
    ("network", "year", "last_year", "name"),
    ("known_at", "source", "note", "confidential"),
)
_MOST_IN_SIGHT = 12


class Field(NamedTuple):
    name: str
    label: str
    hint: str
    kind: Literal["text", "date", "choice", "tick", "long"]
    is_required: bool
    value: str
    options: Mapping[str, str]  # for text, only suggestions
    is_tucked_away: bool


def _kind(
    name: str, column: Column, value: str
) -> Literal["text", "date", "choice", "tick", "long"]:
    if column.read is words.flag:
        return "tick"
    if column.read in (dates.day, dates.known_at) and len(value) in (0, len("2024-07-01")):
        return "date"
    if column.choices and not column.takes_others:
        return "choice"
    return "long" if name == "formula" or "\n" in value else "text"


def _usual(column: Column) -> str:
    is_the_only = column.required and len(column.choices) == 1
    return column.choices[0] if is_the_only else str(column.default or "")


def fields(
    model: type[Event],
    typed: Mapping[str, str],
    suggested: Mapping[str, Sequence[str]],
) -> Iterator[Field]:
    its = {name: each for name, each in columns(model).items() if name != "network"}
    middle = (name for name in its if name not in (*_FIRST, *_LAST))
    for name in (each for each in (*_FIRST, *middle, *_LAST) if each in its):
        column, value = its[name], typed.get(name, _usual(its[name]))
        spelt = ACCOUNT_TITLES if name == "account" else {}
        options = {
            each: capitalised(spelt.get(each, "")) or units.as_typed(each)
            for each in column.choices
        }
        is_extra = len(its) > _MOST_IN_SIGHT and not (column.required or value or name in _LAST)
        yield Field(
            name,
            _LABELS.get(name) or capitalised(name.replace("_", " ")),
            _HINTS_BY_TYPE.get((model.type, name)) or _HINTS.get(name, ""),
            _kind(name, column, value),
            column.required,
            value,
            options or {each: each for each in suggested.get(name, ())},
            is_extra,
        )

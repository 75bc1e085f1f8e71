"""A figure's formula in words, as an explanation and a workbook print it."""

from collections.abc import Mapping
from datetime import datetime

from ledger.years import brief
from projections import formula
from projections.figure import Figure, Recorded
from replay.shapes import exact

# When each figure was so known, for those that are not as known now.
Moments = Mapping[Figure, datetime]


def source_of(figure: Figure) -> Figure:
    """The input itself, where a name only wraps one."""
    inner = figure.operands[0] if figure.heading else figure
    return inner if inner.recorded or inner.assumed else figure


def _input_name(source: Recorded) -> str:
    event = source.event
    about = ", ".join(str(part) for part in event.subject if part is not None)
    column = "" if source.column == "value" else f".{source.column}"
    return event.type + f"[{about}]" * bool(about) + column


def name_and_year(figure: Figure) -> tuple[str, str | None]:
    if figure.heading:
        return figure.name, str(figure.heading.year)
    if figure.recorded:
        return _input_name(figure.recorded), figure.recorded.event.cells.get("year")
    return figure.assumed or "; ".join(figure.missing), None


def in_words(figure: Figure, moments: Moments) -> str:
    """A named figure's formula. A term from another year or moment carries that."""
    year = str(figure.heading.year) if figure.heading else None

    def refer(term: Figure) -> str | None:
        if not formula.is_term(term):
            return None
        if term.heading or term.recorded:
            name, its_year = name_and_year(term)
            when = [its_year] if its_year and its_year != year else []
            if term in moments and moments[term] != moments.get(figure):
                when.append(f"as at {brief(moments[term])}")
            return f"{name}({' '.join(when)})" if when else name
        if term.value is None:
            return "?" if term.applies else "does not apply"
        return "nil" if term.assumed else exact(term.value, term.unit)

    source = source_of(figure)
    if source.recorded:
        return "as recorded"
    text = "nil assumed" if source.assumed else formula.write(figure, refer)
    return "not recorded" if text == "?" else text

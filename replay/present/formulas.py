"""A figure's formula in words, as an explanation and a workbook print it."""

from collections.abc import Callable, Mapping
from datetime import datetime

from ledger.events.revenue import DeterminationMade
from ledger.events.titles import title
from ledger.years import Year, brief
from projections.engine import writing
from projections.engine.figure import Figure, Recorded
from replay.shapes import exact

# When each figure was so known, for those that are not as known now.
Moments = Mapping[Figure, datetime]


def source_of(figure: Figure) -> Figure:
    """The input itself, where a name only wraps one."""
    inner = figure.operands[0] if figure.heading else figure
    return inner if inner.recorded or inner.assumed else figure


def _input_name(source: Recorded) -> str:
    event = source.event
    about = event.named_subject
    column = "" if source.column == "value" else f".{source.column}"
    return event.type + (f"[{about}]" if about else "") + column


def name_and_year(figure: Figure) -> tuple[str, str | None]:
    if figure.heading:
        return figure.name, str(figure.heading.year)
    if figure.recorded:
        return _input_name(figure.recorded), figure.recorded.event.cells.get("year")
    return figure.assumed or "; ".join(figure.missing), None


def in_general(figure: Figure, year: Year) -> str:
    """A rule as it reads in any year, with (t-1) for the year before."""

    def when(term: Figure, its_year: str | None) -> str:
        is_a_setting = term.recorded and isinstance(term.recorded.event, DeterminationMade)
        away = int(Year.of(its_year)) - int(year) if its_year and not is_a_setting else 0
        return f"t{away:+}" if away else ""

    refer = _referring(when)
    return refer(figure) or writing.write(figure, refer)


def in_words(figure: Figure, moments: Moments) -> str:
    """A named figure's formula. A term from another year or moment carries that."""
    year = str(figure.heading.year) if figure.heading else None

    def when(term: Figure, its_year: str | None) -> str:
        parts = [its_year] if its_year and its_year != year else []
        if term in moments and moments[term] != moments.get(figure):
            parts.append(f"as at {brief(moments[term])}")
        return " ".join(parts)

    source = source_of(figure)
    if source.recorded:
        return "as recorded"
    text = "nil assumed" if source.assumed else writing.write(figure, _referring(when))
    return "not recorded" if text == "?" else text


def in_labels(figure: Figure) -> str:
    """The same formula, for people."""
    year, by_name = figure.heading and figure.heading.year, _referring(lambda *_: "")

    def refer(term: Figure) -> str | None:
        if term.heading:
            return term.heading.label + (
                f" of {term.heading.year}" if term.heading.year != year else ""
            )
        if term.recorded and term.recorded.column == "value":
            event = term.recorded.event
            return title(event.type) + (f" ({event.named_subject})" if event.named_subject else "")
        return term.recorded.column.replace("_", " ") if term.recorded else by_name(term)

    return writing.write(figure, refer)


def _referring(when: Callable[[Figure, str | None], str]) -> writing.Refer:
    def refer(term: Figure) -> str | None:
        if not writing.is_term(term):
            return None
        if term.heading or term.recorded:
            name, its_year = name_and_year(term)
            return f"{name}({told})" if (told := when(term, its_year)) else name
        if isinstance(term.written, str):
            return term.written
        if term.value is None:
            return "?" if term.applies else "does not apply"
        return "nil" if term.assumed else exact(term.value, term.unit)

    return refer

"""Amounts and events as a check's finding mentions them."""

from collections.abc import Iterable, Sequence

from ledger.events.base import Event
from ledger.events.titles import title
from ledger.units import measure
from projections.engine.figure import Figure
from projections.engine.operations import EXACT, to_places

_PLACES = {"$": 2, "$000": 3, "$m": 6, "%": 6}
_MOST_MENTIONED = 6


def amount(figure: Figure, unit: str) -> str:
    """In the user's own unit. Any role reads a finding, so it holds nothing confidential."""
    if figure.value is None or figure.confidential:
        return "a confidential amount" if figure.confidential else "unknown"
    if unit.endswith("/day"):
        return (
            f"{to_places(EXACT.divide(figure.value, measure(unit).scale), 6).normalize():f} {unit}"
        )
    unit = unit.partition("/")[0]  # a cap by the year or the hour is in plain dollars
    number = to_places(EXACT.divide(figure.value, measure(unit).scale), _PLACES[unit])
    digits = (
        f"{number.copy_abs():,f}".rstrip("0").rstrip(".")
        if unit != "$"
        else f"{number.copy_abs():,f}"
    )
    written = {"$": "${}", "$000": "${} thousand", "$m": "${}m", "%": "{}%"}[unit].format(digits)
    return ("−" if number < 0 else "") + written


def mentioned(events: Iterable[Event]) -> str:
    """As in '#7 revenue 2020-21, #9 WACC 2021-22 and 3 more'."""
    ordered = sorted(events, key=lambda event: event.position)
    names = [
        f"#{event.position} {title(event.type)} {event.cells.get('year', '')}".strip()
        for event in ordered[:_MOST_MENTIONED]
    ]
    if more := len(ordered) - len(names):
        names.append(f"{more:,} more")
    return listed(names)


def named(event: Event) -> str:
    """As in 'Storm (#7)'. The name of a confidential item is left out."""
    name = event.cells.get("name", event.cells.get("figure", ""))
    if event.confidential or name == "":
        return f"#{event.position}"
    return f"{name} (#{event.position})" if name else f"#{event.position} (with no name)"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def some(names: Sequence[str], most: int = 6) -> str:
    more = f"; and {len(names) - most:,} more" if len(names) > most else ""
    return "; ".join(names[:most]) + more

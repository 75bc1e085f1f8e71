"""Which of a recorded value and its formula counts. Every such figure is settled here."""

from collections.abc import Callable

from projections.engine.catalogue import Cited
from projections.engine.figure import Figure
from projections.engine.writing import is_term, terms


def choose(
    entry: Figure,
    formula: Callable[[], Figure | None],
    otherwise: Callable[[], Figure] | None = None,
) -> Cited:
    """An approved entry beats the formula, and the formula beats a forecast.

    A forecast that is beaten is noted as lost. `formula` gives None where there is none, and
    `otherwise` is for where there is no entry either.
    """
    if entry.basis == "approved":
        return Cited(entry)
    worked = formula()
    if entry.recorded is None:
        return Cited(worked or (otherwise() if otherwise else entry))
    if worked is None or worked.value is None:
        return Cited(entry)
    forecast = entry.recorded.event
    is_read = any(
        each.recorded and each.recorded.event is forecast
        for each in ([worked] if is_term(worked) else terms(worked))
    )
    return Cited(worked, lost=None if is_read else forecast)

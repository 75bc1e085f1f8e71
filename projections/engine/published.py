"""Whether a figure is what someone printed for it."""

from decimal import Decimal
from typing import Literal

from ledger.events.base import Valued
from ledger.units import printed_places
from projections.engine.figure import Figure, recorded
from projections.engine.operations import EXACT, to_places
from projections.engine.ranges import half_digit, rounding_range

Agreement = Literal["agrees", "within_rounding", "differs", "unknown"]


def agreement(printed: Valued, figure: Figure) -> Agreement:
    if figure.value is None:
        return "unknown"
    value, half = recorded(printed).value or Decimal(0), half_digit(printed.value, printed.unit)
    if to_places(figure.value, printed_places(printed.value, printed.unit)) == value:
        return "agrees"
    if (span := rounding_range(figure)) is None:
        return "unknown"
    meets = span[0] <= EXACT.add(value, half) and EXACT.subtract(value, half) <= span[1]
    return "within_rounding" if meets else "differs"

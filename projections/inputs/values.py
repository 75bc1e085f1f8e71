"""Single recorded values, and whether a year is escalated from the last."""

from ledger.events.base import Valued
from ledger.events.revenue import XFactorSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.determination import determination, is_first_year
from projections.engine.catalogue import figure, public
from projections.engine.facts import Facts, lacking
from projections.engine.figure import Figure, recorded, unknown


def given(facts: Facts, kind: type[Valued], year: Year, *subject: str | None) -> Figure:
    """The value that stands, or unknown."""
    event = facts.standing(kind, year).get(subject)
    return recorded(event) if event else unknown(lacking(kind, year, *subject))


def is_unlike_last_year(year: Year) -> bool:
    """No rulebook says how to step from twelve months' amounts to six, or back."""
    return year.months != (year - 1).months


def is_escalated(facts: Facts, year: Year) -> bool:
    is_later = determination(facts, year) is not None and not is_first_year(facts, year)
    return is_later and not is_unlike_last_year(year)


@figure("x_factor", "X factor", FRACTION, when=is_escalated, **public("show"))
def x_factor(facts: Facts, year: Year) -> Figure:
    return given(facts, XFactorSet, year, None)

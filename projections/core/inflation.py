"""The change in the consumer price index."""

from datetime import datetime

from ledger.cells.dates import MONTHS
from ledger.events.base import NO_YEAR, Subject
from ledger.events.revenue import CpiChangeSet, CpiIndexPublished
from ledger.units import FRACTION
from ledger.years import Year
from projections.catalogue import Cited, figure, public
from projections.core.determination import cite, determination
from projections.core.inputs import approved_or, given
from projections.core.rulebooks import DEFAULTS
from projections.facts import Facts, remembered
from projections.figure import Figure, recorded, unknown

BASE_READING = (
    "Where two reference bases hold both quarters, the base whose pair was complete first is "
    "used, so that re-referencing never moves a past year."
)


@figure("cpi_change", "CPI change", FRACTION, **public("show"))
def cpi_change(facts: Facts, year: Year) -> Cited:
    change = approved_or(given(facts, CpiChangeSet, year), lambda: from_indices(facts, year))
    has_a_choice = len(_bases_holding(facts, *_quarters(facts, year))) > 1
    return cite(change, facts, year, "tar", BASE_READING if has_a_choice else "")


def from_indices(facts: Facts, year: Year) -> Figure:
    quarters = _quarters(facts, year)
    if not (bases := _bases_holding(facts, *quarters)):
        return _lacking_indices(facts, *quarters)
    indices = facts.standing(CpiIndexPublished, NO_YEAR)
    old, new = (recorded(indices[quarter, bases[0]], unit="index") for quarter in quarters)
    return new / old - 1


def _quarters(facts: Facts, year: Year) -> tuple[str, str]:
    return _quarter(facts, year, year - 2), _quarter(facts, year, year - 1)


def _quarter(facts: Facts, pricing_year: Year, within: Year) -> str:
    decided = determination(facts, pricing_year)
    name = decided.setting("cpi_quarter") if decided else DEFAULTS["cpi_quarter"]
    month = MONTHS.index(str(name)) + 1
    return f"{within.day(month, 1):%Y-%m}"


@remembered
def _first_known(facts: Facts) -> dict[Subject, datetime]:
    return {each.subject: each.known_at for each in facts.live(CpiIndexPublished, NO_YEAR)[::-1]}


def _bases_holding(facts: Facts, earlier: str, later: str) -> list[str]:
    """The bases that hold both quarters, first the one whose pair was complete first."""
    known = _first_known(facts)
    completed = [
        (max(when, known[later, base]), str(base))
        for (quarter, base), when in known.items()
        if quarter == earlier and (later, base) in known
    ]
    return [base for _, base in sorted(completed)]


def _lacking_indices(facts: Facts, earlier: str, later: str) -> Figure:
    held = {quarter for quarter, _ in _first_known(facts)}
    absent = [f"cpi_index for {quarter}" for quarter in (earlier, later) if quarter not in held]
    return unknown(*absent or [f"cpi_index for {earlier} and {later} on one base"])

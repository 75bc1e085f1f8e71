"""The change in the consumer price index."""

from ledger.cells.dates import MONTHS
from ledger.events.revenue import CpiChangeSet
from ledger.notation.parser import parse
from ledger.units import FRACTION
from ledger.years import Year
from projections.determination import cite, determination
from projections.engine.catalogue import Cited, figure, public
from projections.engine.choice import choose
from projections.engine.facts import Facts, lacking
from projections.engine.figure import Figure, unknown
from projections.formulas.indices import bases_holding
from projections.formulas.working import restated, work_out
from projections.inputs.values import given
from projections.rules.rulebooks import Parameters

BASE_READING = (
    "Where two reference bases hold both quarters, the base whose pair was complete first is "
    "used, so that re-referencing never moves a past year."
)
CALENDAR_READING = (
    "Unless the determination sets cpi_quarter, a calendar year takes the June quarters, as "
    "CitiPower's did in 2017."
)


@figure(
    "cpi_change", "CPI change", FRACTION, is_open=True, weighs=(CpiChangeSet,), **public("show")
)
def cpi_change(facts: Facts, year: Year) -> Cited:
    change = choose(given(facts, CpiChangeSet, year), lambda: from_indices(facts, year))
    month = MONTHS.index(_quarter(facts, year)) + 1
    has_a_choice = len(bases_holding(facts, [year.quarter(month, -n) for n in (1, 2)])) > 1
    readings = (
        BASE_READING if has_a_choice else "",
        CALENDAR_READING if _is_june_assumed(facts, year) else "",
    )
    return cite(change, facts, year, "tar", *readings)


def rulebook_formula(facts: Facts, year: Year) -> str:
    quarter = _quarter(facts, year)
    return f"cpi_index[{quarter}](t-1) ÷ cpi_index[{quarter}](t-2) − 1"


def from_indices(facts: Facts, year: Year) -> Figure:
    if own := restated(facts, year, "cpi_change"):
        return own
    if year.kind == "half":
        return unknown(lacking(CpiChangeSet, year))
    change = work_out(facts, year, parse(rulebook_formula(facts, year))).result.figure
    return unknown(*change.missing) if change.value is None else change


def _is_june_assumed(facts: Facts, year: Year) -> bool:
    decided = determination(facts, year)
    return year.kind == "calendar" and not (decided and decided.event.cpi_quarter)


def _quarter(facts: Facts, year: Year) -> str:
    if _is_june_assumed(facts, year):
        return "june"
    decided = determination(facts, year)
    return (decided.parameters if decided else Parameters()).cpi_quarter

"""The service target performance incentive scheme: from the year earned to the year applied."""

from dataclasses import replace
from typing import NamedTuple

from ledger.events.revenue import StpisDecided, StpisEarned
from ledger.units import FRACTION
from ledger.years import Year
from projections.determination import determination
from projections.engine.catalogue import Cited, figure, public
from projections.engine.choice import choose
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, nil, recorded, total
from projections.formulas.in_force import formula_for
from projections.formulas.working import restated
from projections.inputs.values import given
from projections.rules.sources import PRICING_PROPOSAL

TIMING_CLAUSE = f"{PRICING_PROPOSAL}, notes to Table 2-2"
APPLIES_AFTER, BANKED_APPLIES_AFTER = 2, 3
IN_THE_BASE_READING = (
    "Last year's factor is already in the base, so only the step from it is applied. A period's "
    "first year has a new base. With no outcome for last year, the period's S factors stand for it."
)


def earned(facts: Facts, year: Year) -> StpisEarned | None:
    return facts.standing(StpisEarned, year).get(())


@figure("stpis.outcome", "STPIS outcome earned in {year}", **public("show"))
def outcome(facts: Facts, year: Year) -> Cited | None:
    event = earned(facts, year)
    return Cited(recorded(event), unit=recorded(event).unit) if event else None


@figure("stpis.banked", "Part of the STPIS outcome of {year} that is banked", **public("show"))
def banked(facts: Facts, year: Year) -> Cited | None:
    event = earned(facts, year)
    if event is None or event.banked is None:
        return None
    return Cited(recorded(event, "banked"), unit=recorded(event).unit)


def _earned_years(facts: Facts, year: Year) -> list[Year]:
    return [each for each in facts.years(StpisEarned) if earned(facts, each)]


@figure(
    "stpis.earned[{earned}]",
    "STPIS outcome earned in {earned}",
    each=_earned_years,
    **public("recovery"),
)
def _outcome_of(facts: Facts, year: Year, earned_in: Year) -> Cited | None:
    whole = outcome(facts, earned_in)
    return Cited(whole, TIMING_CLAUSE, unit=whole.unit) if whole else None


@figure("stpis.unbanked", "Part of the STPIS outcome of {year} that is not banked")
def unbanked(facts: Facts, year: Year) -> Cited | None:
    whole, held = outcome(facts, year), banked(facts, year)
    if whole is None:
        return None
    return Cited(whole - held if held else whole, TIMING_CLAUSE, unit=whole.unit)


def falling_due(facts: Facts, year: Year, unit: str) -> list[Figure]:
    """The parts of earlier outcomes that apply in a year: the factors, or the amounts."""
    parts = unbanked(facts, year - APPLIES_AFTER), banked(facts, year - BANKED_APPLIES_AFTER)
    return [part for part in parts if part and part.unit == unit]


class _InTheBase(NamedTuple):
    growth: Figure  # 1 + the factor
    is_of_outcomes: bool


@remembered
def _in_the_base(facts: Facts, year: Year) -> _InTheBase | None:
    """The factor that last year's revenue carries into this year's, if it carries any."""
    decided = determination(facts, year)
    if decided is None or decided.rulebook.stpis_in != "AR" or year == decided.first_year:
        return None
    before, event = _in_the_base(facts, year - 1), applied_as_recorded(facts, year - 1)
    if event and event.unit != "%":
        return before  # an amount never goes into the base
    is_restated = formula_for(facts, year - 1, "s_factor")
    is_foreseen = event is not None and event.status == "forecast"
    if not (is_restated or is_foreseen) and (due := falling_due(facts, year - 1, FRACTION)):
        return _InTheBase(1 + total(due), is_of_outcomes=True)
    if event or is_restated:
        growth = 1 + s_factor(facts, year - 1)
        return _InTheBase(before.growth * growth if before else growth, is_of_outcomes=False)
    return None if before and before.is_of_outcomes else before


def factor_from_outcomes(facts: Facts, year: Year) -> Figure | None:
    if own := restated(facts, year, "s_factor"):
        return own
    due, carried = falling_due(facts, year, FRACTION), _in_the_base(facts, year)
    if carried is None or not (due or carried.is_of_outcomes):
        return total(due) if due else None
    # The outcome may be yet to come, so what rests on its absence is only a forecast.
    absent = replace(nil(lacking(StpisEarned, year - APPLIES_AFTER), FRACTION), basis="forecast")
    return (1 + total(due, absent)) / carried.growth - 1


def applied_as_recorded(facts: Facts, year: Year) -> StpisDecided | None:
    """An approved stpis beats the outcomes. A forecast does while the year's own is not in."""
    entry = given(facts, StpisDecided, year)
    chosen = choose(
        entry, lambda: restated(facts, year, "s_factor") or outcome(facts, year - APPLIES_AFTER)
    )
    return facts.standing(StpisDecided, year).get(()) if chosen.figure is entry else None


def _factor(facts: Facts, year: Year) -> Cited | None:
    if event := applied_as_recorded(facts, year):
        return Cited(recorded(event)) if event.unit == "%" else None
    worked = factor_from_outcomes(facts, year)
    reading = IN_THE_BASE_READING if _in_the_base(facts, year) else ""
    return Cited(worked, TIMING_CLAUSE, reading) if worked else None


def has_factor(facts: Facts, year: Year) -> bool:
    return _factor(facts, year) is not None


@figure(
    "s_factor", "S factor", FRACTION, when=has_factor, is_open=True, **public("show", "recovery")
)
def s_factor(facts: Facts, year: Year) -> Cited:
    return _factor(facts, year) or Cited(nil(lacking(StpisDecided, year, "as a factor"), FRACTION))


def amounts(facts: Facts, year: Year) -> list[Figure]:
    """What applies in the year as money, and not as a factor."""
    if event := applied_as_recorded(facts, year):
        return [] if event.unit == "%" else [recorded(event)]
    return falling_due(facts, year, "$")

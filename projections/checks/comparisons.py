"""Where a recorded value beats a formula that can be worked, the two are compared."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple, cast

from ledger.events.base import Event, Valued
from ledger.events.revenue import (
    AdjustmentDecided,
    AnnualRevenueSet,
    CpiChangeSet,
    IncentiveDecided,
    StpisDecided,
    TrueUpApproved,
    WaccSet,
)
from ledger.events.services import ServiceCapSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.checks.judging import priced_check
from projections.checks.revenue import HALF_A_CENT, due_beside_an_approval
from projections.determination import Topic, clause_on
from projections.engine.catalogue import Cited, figure, own_clause, public
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, Recorded, constant, magnitude, recorded, total
from projections.engine.operations import ARITHMETIC
from projections.engine.ranges import as_typed, half_digit, rounding_range
from projections.engine.wording import amount
from projections.formulas.in_force import formula_for, formulas
from projections.formulas.working import restated
from projections.inputs import inflation, stpis, wacc
from projections.inputs.values import given
from projections.rules.account import ACCOUNTS
from projections.workings import accounts, allowance, metering
from projections.workings.price_caps import own_price_cap

ROUNDING_READING = (
    "A gap is allowed as far as the rounding of the recorded value and of the formula's inputs "
    "could explain it. A round input, such as 2%, $30m or $100, is taken as exact."
)
_BY_FAMILY: dict[str, type[Valued]] = {
    "incentive": IncentiveDecided,
    "adjustment": AdjustmentDecided,
    "price_cap": ServiceCapSet,
}
_OR_RETRACT = "If it is wrong, retract it."


class Pair(NamedTuple):
    """A recorded value, and what the formula gives in its place."""

    stated: Figure
    worked: Figure

    @property
    def source(self) -> Recorded:
        return cast(Recorded, self.stated.recorded)

    @property
    def last_digit(self) -> Decimal:
        half = half_digit(self.source.printed, self.source.unit)
        return max(half, HALF_A_CENT) if self.stated.unit == "$" else half

    @property
    def room_in_its_digits(self) -> Figure:
        return constant(self.last_digit, self.stated.unit) - magnitude(self.stated - self.worked)

    @property
    def room(self) -> Figure:
        """What rounding could explain, less the gap."""
        room = self.room_in_its_digits
        if (room.value or 0) < 0 and (span := rounding_range(self.worked, as_typed)):
            half_of_it = ARITHMETIC.divide(ARITHMETIC.subtract(span[1], span[0]), 2)
            return room + half_of_it
        return room

    @property
    def agrees(self) -> bool:
        return self.room.value is not None and self.room.value >= 0

    def told(self, worked_by: str) -> str:
        unit = self.source.unit
        return (
            f"#{self.source.event.position} records {amount(self.stated, unit)}, "
            f"and {worked_by} {amount(self.worked, unit)}."
        )


class Comparison(NamedTuple):
    pair: Pair
    what: str
    worked_by: str
    advice: str
    topic: Topic = "tar"
    may_differ: bool = False
    lacks: str = ""  # what the formula takes as nil, though it could be the whole of a gap


def _annual_revenue(facts: Facts, year: Year) -> Comparison:
    stated = given(facts, AnnualRevenueSet, year, None)
    pair = Pair(stated, allowance.from_last_year(facts, year))
    advice = (
        "Only a period's first year is final in a determination. If this is a later year of its "
        "path, retract it, and record it with status forecast. Otherwise check CPI and X."
    )
    if stated.basis == "approved" and pair.worked.value is not None:
        now, last = (1 + stpis.s_factor(facts, each) for each in (year, year - 1))
        is_carried = allowance.stpis_in(facts, year) == "AR"
        slips = {
            year: total([pair.worked * now, *stpis.amounts(facts, year)]),
            year - 1: pair.worked / last if is_carried else pair.worked,
        }
        for each, as_slipped in slips.items():
            if as_slipped.value != pair.worked.value and Pair(stated, as_slipped).agrees:
                return Comparison(pair, "annual revenue", "CPI and X give", with_s_in_it(each))
        if is_carried and not pair.worked.stated_by and stpis.s_factor(facts, year - 1).is_assumed:
            advice = f"That takes the S factor of {year - 1} as nil. If it was, record it as nil."
            lacks = lacking(StpisDecided, year - 1, "as a factor")
            return Comparison(pair, "annual revenue", "CPI and X give", advice, lacks=lacks)
    return Comparison(pair, "annual revenue", "CPI and X give", advice)


def with_s_in_it(year: Year) -> str:
    return (
        f"The gap is the S factor of {year}: its annual_revenue seems to have S in it already, as "
        "the regulator's tables print it. Record the amount before S, or STPIS counts twice."
    )


def _stpis(facts: Facts, year: Year) -> Comparison:
    stated, factor = given(facts, StpisDecided, year), stpis.factor_from_outcomes(facts, year)
    revenue, amounts = allowance.annual_revenue(facts, year), stpis.falling_due(facts, year, "$")
    if own := restated(facts, year, "stpis"):
        factor, amounts = None, [own]
    if stated.unit == FRACTION:
        parts = [*filter(None, [factor]), *(each / revenue for each in amounts)]
    else:
        parts = [*(revenue * each for each in filter(None, [factor])), *amounts]
    advice = "The approved value is used, since the regulator also adjusts for steps in revenue."
    own = own or restated(facts, year, "s_factor")
    worked_by = _worked_by(own) if own else "the outcomes give"
    return Comparison(Pair(stated, total(parts)), "STPIS", worked_by, advice, may_differ=True)


def _worked_by(own: Figure) -> str:
    return f"the formula at #{cast(Event, own.stated_by).position} gives"


def _of_own_formulas(facts: Facts, year: Year) -> Iterator[tuple[str, Comparison]]:
    """The recorded values for which only a network has a formula to compare them with."""
    if not formulas(facts, year):
        return
    for family, kind in _BY_FAMILY.items():
        for event in facts.standing(kind, year).values():
            name, is_cap = f"{family}[{event.named_subject}]", kind is ServiceCapSet
            if (
                own := own_price_cap(facts, year, event.named_subject)
                if is_cap
                else restated(facts, year, name)
            ):
                topic: Topic = "price_cap" if is_cap else "tar"
                yield name, Comparison(Pair(recorded(event), own), name, "", "", topic)


def _citing_own_formula(compared: Comparison) -> Comparison:
    worked = compared.pair.worked
    if worked.stated_by is None or compared.may_differ:
        return compared
    advice = "Check the formula and its inputs. If the recorded value is wrong, retract it."
    return compared._replace(worked_by=_worked_by(worked), advice=advice)


def _candidates(facts: Facts, year: Year) -> Iterator[tuple[str, Comparison]]:
    if (None,) in facts.standing(AnnualRevenueSet, year):
        yield "annual_revenue", _annual_revenue(facts, year)
    for account in metering.CAPPED:
        if (account.name,) in facts.standing(AnnualRevenueSet, year):
            stated = given(facts, AnnualRevenueSet, year, account.name)
            pair, advice = (
                Pair(stated, metering.from_last_year(facts, year, account)),
                f"Check CPI and its X. {_OR_RETRACT}",
            )
            what = f"{account.label.lower()} annual revenue"
            yield (
                f"{account}.annual_revenue",
                Comparison(pair, what, "CPI and X give", advice, account),
            )
    pair = Pair(given(facts, CpiChangeSet, year), inflation.from_indices(facts, year))
    advice = f"Check the indices and the determination's cpi_quarter. {_OR_RETRACT}"
    yield "cpi_change", Comparison(pair, "CPI change", "the indices give", advice)
    pair = Pair(given(facts, WaccSet, year), wacc.with_inflation(facts, year))
    advice = f"Check that it is nominal, and at actual inflation. {_OR_RETRACT}"
    yield "wacc", Comparison(pair, "WACC", "the real WACC and CPI give", advice)
    is_restated = any(formula_for(facts, year, name) for name in ("stpis", "s_factor"))
    if is_restated or any(stpis.falling_due(facts, year, unit) for unit in (FRACTION, "$")):
        yield "stpis", _stpis(facts, year)
    yield from _of_own_formulas(facts, year)
    for account in ACCOUNTS:
        due = due_beside_an_approval(facts, year, account)
        if due and accounts.has_a_balance(facts, year, account):
            pair = Pair(given(facts, TrueUpApproved, year, account.name), due)
            advice = "The approved value is used, and the account carries the difference."
            compared = Comparison(
                pair, f"{account.label} true-up", "the balance gives", advice, account
            )
            yield f"{account}.true_up", compared._replace(may_differ=True)


@remembered
def comparisons(facts: Facts, year: Year) -> dict[str, Comparison]:
    """By the name of the figure."""
    return {
        name: _citing_own_formula(each)
        for name, each in _candidates(facts, year)
        if each.pair.stated.basis == "approved" and each.pair.worked.value is not None
    }


@figure("difference[{name}]", "{name}, recorded less computed", each=comparisons, **public("show"))
def difference(facts: Facts, year: Year, name: str) -> Cited:
    stated, worked = comparisons(facts, year)[name].pair
    return Cited(stated - worked, unit=stated.unit)


@priced_check(
    "recorded[{name}]",
    "The recorded {name} is what its formula gives",
    each=comparisons,
    weighs=(AnnualRevenueSet, CpiChangeSet, WaccSet, *_BY_FAMILY.values()),
    **public("show"),
)
def recorded_is_the_formulas(facts: Facts, year: Year, name: str) -> Check:
    pair, what, worked_by, advice, topic, may_differ, lacks = comparisons(facts, year)[name]
    own, found = pair.worked.stated_by, f"{pair.told(worked_by)} {advice}"
    clause = own_clause(own) if own else clause_on(facts, year, topic)
    if may_differ:
        rule = Requirement(clause, label=f"The approved {what} is set beside its formula")
        return rule.passes(found if (pair.room_in_its_digits.value or 0) < 0 else "They agree.")
    rule = Requirement(clause, ROUNDING_READING, f"The recorded {what} is what {worked_by}")
    if pair.worked.basis == "forecast" and not pair.agrees:
        undecided = rule.undecided(f"approved values for the forecasts behind {name} for {year}")
        return undecided._replace(detail=pair.told(f"on forecasts, {worked_by}"))
    verdict = rule.by_margin(pair.room, pair.stated.unit, found, exact=True)
    if verdict.result == "fail" and lacks:
        return verdict.in_doubt("nil taken", found, lacks)
    return verdict

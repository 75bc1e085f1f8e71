"""The inputs that stand and yet count in no figure, each with the reason."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ledger.events.base import Event, Valued
from ledger.events.formulas import FormulaStated, InputSet
from ledger.events.revenue import (
    AdjustmentDecided,
    ChargesUnpaid,
    IncentiveDecided,
    PassThroughDecided,
    PaymentReported,
    RevenueForgone,
    RevenueReported,
    StpisDecided,
    TarApproved,
    TrueUpApproved,
    XFactorSet,
)
from ledger.events.tariffs import ClassRevenueForecast, QuantityReported
from ledger.years import Year
from projections.checks.pass_throughs import every_pass_through, name_of
from projections.contents import FIGURES
from projections.determination import is_first_year
from projections.engine import writing
from projections.engine.facts import Facts, firmness, remembered
from projections.engine.figure import Figure, recorded
from projections.engine.stage import BEST, FORECAST
from projections.formulas.in_force import formula_for
from projections.inputs import stpis
from projections.inputs.prices import has_prices
from projections.notices import unread
from projections.rules.account import ACCOUNTS, Account
from projections.workings import allowance, flows

_ACCOUNTS = {account.name: account for account in ACCOUNTS}
# These do not begin an account by themselves.
_ENTRIES: tuple[type[Valued], ...] = TrueUpApproved, RevenueForgone, ChargesUnpaid


class Unused(NamedTuple):
    event: Event
    why: str
    instead: Figure | None = None  # the figure that it would have been


@remembered
def beaten_by_a_formula(facts: Facts, year: Year) -> list[Unused]:
    found = [
        Unused(figure.heading.lost, f"a forecast gives way to {figure.name} as worked out.", figure)
        for entry in FIGURES.entries
        if any(facts.forecasts(kind, year) for kind in entry.weighs)
        for figure in entry.every(facts, year)
        if figure.heading and figure.heading.lost
    ]
    for event in facts.standing(StpisDecided, year).values():
        if not formula_for(facts, year, "s_factor") and not stpis.applied_as_recorded(facts, year):
            why = f"a forecast gives way to the outcome of {year - stpis.APPLIES_AFTER}."
            found.append(Unused(event, why, allowance.stpis(facts, year)))
    return found


def _with_nothing_to_apply_to(facts: Facts, year: Year) -> Iterator[Unused]:
    if is_first_year(facts, year):
        for x_factor in facts.standing(XFactorSet, year).values():
            if not unread.is_read(facts, year, x_factor):
                yield Unused(
                    x_factor, "a period's first year takes its annual_revenue as recorded."
                )
    stated = facts.standing(ClassRevenueForecast, year).values()
    covered = {each.tariff_class for each in stated if each.covers}
    for each in stated:
        if each.name and each.tariff_class in covered:
            yield Unused(each, "a class_revenue covers the whole class, with its sites.")
    for entry in (each for kind in _ENTRIES for each in facts.standing(kind, year).values()):
        account = _ACCOUNTS[entry.cells["account"]]
        if not flows.is_reported(facts, year, account):
            yield Unused(entry, f"the {account} account has no cap or revenue yet.")


def _pass_throughs(facts: Facts, year: Year) -> Iterator[Unused]:
    in_force = facts.standing(PassThroughDecided, year)
    for latest in {each.subject: each for each in facts.live(PassThroughDecided, year)}.values():
        approval = in_force[latest.subject]
        if latest.status == "approved":
            stating = every_pass_through(facts)[name_of(latest)].stating_the_total
            if stating and latest.total is not None and stating.position != latest.position:
                totals = {recorded(each, "total").value for each in (latest, stating)}
                if len(totals) > 1:
                    yield Unused(
                        latest, f"#{stating.position} gives a later total. Its value still counts."
                    )
        elif approval.status == "approved":
            fate = "only applied for" if latest.status == "applied" else "rejected"
            yield Unused(latest, f"this variation is {fate}, so #{approval.position} still stands.")
        elif latest.status == "applied":
            yield Unused(latest, "it is only applied for, so is not in TAR.")
        else:
            yield Unused(latest, "it is rejected, so is not in TAR.")


def _payments(facts: Facts, year: Year) -> Iterator[Unused]:
    for event in facts.standing(PaymentReported, year).values():
        paid = (
            flows.payments(facts, year, _ACCOUNTS[event.account], at) for at in (BEST, FORECAST)
        )
        sources = (each[event.name].recorded for each in paid if event.name in each)
        if not any(source and source.event.position == event.position for source in sources):
            stands = "its items stand" if event.covers else "a total or a calculation stands"
            yield Unused(event, f"{stands} in its place.")


def _quantities(facts: Facts, year: Year) -> Iterator[Unused]:
    """A recorded revenue beats prices × quantities, even firmer ones."""
    priced: list[Account] = []
    stated = facts.standing(RevenueReported, year)
    if any(each.status != "audited" and not each.name for each in stated.values()):
        priced = [account for account in ACCOUNTS if has_prices(facts, year, account)]
    totals = [stated.get((account.name, None)) for account in priced]
    for whole in filter(None, totals):
        why = (
            f"{whole.account} revenue is the weaker #{whole.position}, and not prices × "
            "quantities. Record the firmer revenue, or retract that one."
        )
        for quantity in facts.standing(QuantityReported, year).values():
            if firmness(quantity.status) > firmness(whole.status):
                yield Unused(quantity, why)


def _parts_of_an_approved_tar(facts: Facts, year: Year) -> Iterator[Unused]:
    approved = facts.standing(TarApproved, year).get(())
    if approved and allowance.tar_less_true_up(facts, year).value is None:
        why = f"the approved_tar #{approved.position} stands for TAR's parts, as some lack."
        parts = (
            allowance.stpis,
            allowance.incentives,
            allowance.adjustments,
            allowance.pass_throughs,
        )
        for part in parts:
            terms = writing.terms(part(facts, year))
            yield from (Unused(term.recorded.event, why) for term in terms if term.recorded)


def _left_by_own_formulas(facts: Facts, year: Year) -> Iterator[Unused]:
    return (Unused(event, why) for event, why in unread.unread(facts, year))


_Finder = Callable[[Facts, Year], Iterable[Unused]]
_FINDERS: dict[_Finder, tuple[type[Event], ...]] = {
    beaten_by_a_formula: (
        *(kind for entry in FIGURES.entries for kind in entry.weighs),
        StpisDecided,
    ),
    _with_nothing_to_apply_to: (XFactorSet, ClassRevenueForecast, *_ENTRIES),
    _pass_throughs: (PassThroughDecided,),
    _left_by_own_formulas: (FormulaStated, InputSet, *unread.DISPLACEABLE),
    _payments: (PaymentReported,),
    _quantities: (QuantityReported,),
    _parts_of_an_approved_tar: (
        StpisDecided,
        IncentiveDecided,
        AdjustmentDecided,
        PassThroughDecided,
    ),
}


@remembered
def _by_position(facts: Facts, year: Year, kind: type[Event]) -> dict[int, Unused]:
    found = (
        each for find, kinds in _FINDERS.items() if kind in kinds for each in find(facts, year)
    )
    return {each.event.position: each for each in found}


def why_unused(facts: Facts, event: Event) -> str | None:
    """None for an event that is used, and for one that is superseded or retracted."""
    found = _by_position(facts, facts.year(event.shelf[1]), type(event)).get(event.position)
    return found.why if found else None


def every_unused(facts: Facts, year: Year) -> Iterator[Unused]:
    return (each for find in _FINDERS for each in find(facts, year))

"""The revenue cap of an account that has its own, as metering does in Victoria."""

from ledger.events.revenue import AnnualRevenueSet, PassThroughDecided, XFactorSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.determination import cite, determination, no_determination
from projections.engine.catalogue import Cited, figure, public
from projections.engine.choice import choose
from projections.engine.facts import Facts, lacking
from projections.engine.figure import Figure, unknown
from projections.formulas.in_force import formula_for
from projections.formulas.working import restated
from projections.inputs.values import given, is_escalated, is_unlike_last_year
from projections.rules.account import ACCOUNTS, Account
from projections.workings.allowance import approved_pass_throughs, escalated

CAPPED = [account for account in ACCOUNTS if account.entitled_to == "its own cap"]


def has_cap(facts: Facts, year: Year, account: Account) -> bool:
    """Whether any input to the cap is recorded for the year, or earlier in its period."""
    decided = determination(facts, year)
    return formula_for(facts, year, f"{account}.annual_revenue") is not None or any(
        event.cells["account"] == account.name
        for kind in (AnnualRevenueSet, XFactorSet, PassThroughDecided)
        for each in facts.years(kind)
        if (decided.first_year if decided else year) <= each <= year
        for event in facts.live(kind, each)
    )


@figure(
    "{account}.x_factor",
    "{account.label} X factor",
    FRACTION,
    over=[CAPPED],
    when=lambda facts, year, account: has_cap(facts, year, account) and is_escalated(facts, year),
    **public("show"),
)
def x_factor(facts: Facts, year: Year, account: Account) -> Figure:
    return given(facts, XFactorSet, year, account.name)


@figure(
    "{account}.annual_revenue",
    "{account.label} annual revenue",
    over=[CAPPED],
    when=has_cap,
    is_open=True,
    weighs=(AnnualRevenueSet,),
    **public("show"),
)
def annual_revenue(facts: Facts, year: Year, account: Account) -> Cited:
    entry = given(facts, AnnualRevenueSet, year, account.name)
    revenue = choose(entry, lambda: from_last_year(facts, year, account))
    return cite(revenue, facts, year, account)


def from_last_year(facts: Facts, year: Year, account: Account) -> Figure:
    if own := restated(facts, year, f"{account}.annual_revenue"):
        return own
    if determination(facts, year) is None:
        return no_determination(year)
    if not is_escalated(facts, year) or is_unlike_last_year(year):
        return unknown(lacking(AnnualRevenueSet, year, account.name))
    base = annual_revenue(facts, year - 1, account)
    return escalated(facts, year, base, x_factor(facts, year, account))


@figure(
    "{account}.pass_throughs",
    "{account.label} pass-throughs",
    over=[CAPPED],
    when=has_cap,
    **public("show"),
)
def pass_throughs(facts: Facts, year: Year, account: Account) -> Cited:
    return cite(approved_pass_throughs(facts, year, account.name), facts, year, account)

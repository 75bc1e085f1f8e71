"""Total allowable revenue, and the AR, I, B and C into which a rulebook groups its parts."""

from ledger.years import Year
from projections.account import DUOS, NETWORK_CHARGES
from projections.catalogue import Cited, figure, public
from projections.core.accounts import allowed, true_up
from projections.core.allowance import adjustments, annual_revenue, incentives, stpis
from projections.core.determination import cite, determination
from projections.facts import Facts
from projections.figure import Figure, total
from projections.stage import BEST


@figure("tar", "Total allowable revenue", **public("show"))
def tar(facts: Facts, year: Year) -> Cited:
    return cite(allowed(facts, year, DUOS, BEST), facts, year, "tar")


@figure("total_revenue", "Total revenue requirement", **public("show"))
def total_revenue(facts: Facts, year: Year) -> Figure:
    return total(allowed(facts, year, account, BEST) for account in NETWORK_CHARGES)


def stpis_in(facts: Facts, year: Year) -> str:
    decided = determination(facts, year)
    return decided.rulebook.stpis_in if decided else "I"


@figure("factor.ar", "Annual revenue (AR)", **public("show"))
def factor_ar(facts: Facts, year: Year) -> Cited:
    amount = annual_revenue(facts, year)
    if stpis_in(facts, year) == "AR":
        amount += stpis(facts, year)
    return cite(amount, facts, year, "tar")


@figure("factor.i", "Incentive schemes (I)", **public("show"))
def factor_i(facts: Facts, year: Year) -> Cited:
    amount = incentives(facts, year)
    if stpis_in(facts, year) == "I":
        amount += stpis(facts, year)
    return cite(amount, facts, year, "tar")


@figure("factor.b", "Annual adjustments (B)", **public("show"))
def factor_b(facts: Facts, year: Year) -> Cited:
    return cite(adjustments(facts, year) + true_up(facts, year, DUOS), facts, year, "tar")

"""Total allowable revenue, and the AR, I, B and C into which a rulebook groups its parts."""

from ledger.years import Year
from projections.core.accounts import allowed, true_up
from projections.core.allowance import adjustments, annual_revenue, incentives, stpis
from projections.core.determination import cite, determination
from projections.core.flows import ACCOUNTS, BEST
from projections.facts import Facts, remembered
from projections.figure import Figure, total


@remembered
def tar(facts: Facts, year: Year) -> Figure:
    amount = allowed(facts, year, "duos", BEST)
    return amount.named("tar", year, "Total allowable revenue", **cite(facts, year, "tar"))


@remembered
def total_revenue(facts: Facts, year: Year) -> Figure:
    amount = total(allowed(facts, year, account, BEST) for account in ACCOUNTS)
    return amount.named("total_revenue", year, "Total revenue requirement")


def stpis_in(facts: Facts, year: Year) -> str:
    decided = determination(facts, year)
    return decided.rulebook.stpis_in if decided else "I"


@remembered
def factor_ar(facts: Facts, year: Year) -> Figure:
    amount = annual_revenue(facts, year)
    if stpis_in(facts, year) == "AR":
        amount += stpis(facts, year)
    return amount.named("factor.ar", year, "Annual revenue (AR)", **cite(facts, year, "tar"))


@remembered
def factor_i(facts: Facts, year: Year) -> Figure:
    amount = incentives(facts, year)
    if stpis_in(facts, year) == "I":
        amount += stpis(facts, year)
    return amount.named("factor.i", year, "Incentive schemes (I)", **cite(facts, year, "tar"))


@remembered
def factor_b(facts: Facts, year: Year) -> Figure:
    amount = adjustments(facts, year) + true_up(facts, year, "duos")
    return amount.named("factor.b", year, "Annual adjustments (B)", **cite(facts, year, "tar"))

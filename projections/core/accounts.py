"""The unders and overs accounts. A positive balance is an over-recovery, owed to customers."""

from ledger.events.revenue import OpeningBalanceSet, TrueUpApproved
from ledger.years import Year
from projections.core.allowance import annual_revenue
from projections.core.determination import cite, determination, method, no_determination
from projections.core.flows import (
    ACCOUNTS,
    BEST,
    TARGET,
    begun_by,
    entitlement,
    forgone,
    revenue,
    two_years_growth,
)
from projections.core.inputs import approved_or, given, wacc
from projections.core.rulebooks import ROLLING, TWO_YEAR
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, greatest, grown, least, needing, nil, sqrt, total, unknown

IMPLIED_READING = (
    "Nothing is brought forward, so the approved true-up is taken to settle an earlier balance "
    "exactly."
)
CHANGE_READING = (
    "In the first rolling year, the two unsettled years are brought forward with interest from "
    "the middle of each."
)
RESIDUE_READING = (
    "What the approved true-up leaves of the opening balance stays in the account, and is settled "
    "two years on (Table 14.1, note b)."
)
TOLERANCE_READING = (
    "The true-up is held within the tolerance, as a share of annual revenue. "
    "The rest stays in the account, with interest, for later years."
)


def _entry(
    amount: Figure, facts: Facts, year: Year, account: str, name: str, label: str, reading: str = ""
) -> Figure:
    citation = cite(facts, year, account, reading)
    return amount.named(f"{account}.{name}", year, f"{ACCOUNTS[account]} {label}", **citation)


def _half_year(facts: Facts, year: Year) -> Figure:
    return sqrt(1 + wacc(facts, year))


def lacks_a_formula(facts: Facts, year: Year, account: str) -> bool:
    """Whether the opening follows a change from rolling to two-year, and must be recorded."""
    now, last, before = (
        method(facts, each) if each == year or begun_by(facts, each, account) else None
        for each in (year, year - 1, year - 2)
    )
    return (now == TWO_YEAR and last == ROLLING) or (before == ROLLING and TWO_YEAR in (now, last))


@remembered
def brought_forward(facts: Facts, year: Year, account: str) -> Figure | None:
    """The opening balance that earlier years give, or None where they give nothing."""
    if not begun_by(facts, year - 1, account):
        return None
    if method(facts, year) is None:
        return no_determination(year)
    if lacks_a_formula(facts, year, account):
        return unknown(lacking(OpeningBalanceSet, year, account))
    if method(facts, year) == TWO_YEAR:
        return (
            closing(facts, year - 2, account, BEST) if begun_by(facts, year - 2, account) else None
        )
    if method(facts, year - 1) != TWO_YEAR:
        return closing(facts, year - 1, account, BEST)
    last = grown(unsettled(facts, year - 1, account, BEST), _half_year(facts, year - 1))
    if not begun_by(facts, year - 2, account):
        return last
    growth = _half_year(facts, year - 2) * (1 + wacc(facts, year - 1))
    return grown(unsettled(facts, year - 2, account, BEST), growth) + last


@remembered
def opening(facts: Facts, year: Year, account: str) -> Figure:
    balance, reading = given(facts, OpeningBalanceSet, year, account), ""
    if balance.value is None:
        approved = given(facts, TrueUpApproved, year, account)
        if earlier := brought_forward(facts, year, account):
            balance = earlier
            changed = (method(facts, year - 1), method(facts, year)) == (TWO_YEAR, ROLLING)
            reading = CHANGE_READING if changed else ""
        elif approved.basis == "approved":
            balance, reading = _settled_by(facts, year, approved), IMPLIED_READING
        else:
            balance = nil(f"a {account} balance brought forward to {year}")
    return _entry(balance, facts, year, account, "opening", "opening balance", reading)


@remembered
def opening_difference(facts: Facts, year: Year, account: str) -> Figure | None:
    """Where a recorded opening balance replaces a computed one."""
    stated = given(facts, OpeningBalanceSet, year, account)
    if stated.value is None or lacks_a_formula(facts, year, account):
        return None
    computed = brought_forward(facts, year, account)
    label = "opening, recorded less computed"
    return computed and _entry(stated - computed, facts, year, account, "opening_difference", label)


def _settled_by(facts: Facts, year: Year, approved: Figure) -> Figure:
    if method(facts, year) == ROLLING:
        return grown(-approved, _half_year(facts, year) ** -1)
    return -approved if method(facts, year) else needing(approved, *no_determination(year).missing)


def full_true_up(facts: Facts, year: Year, account: str) -> Figure:
    """The true-up that would bring the account to nil."""
    balance = opening(facts, year, account)
    if method(facts, year) == ROLLING:
        return grown(-balance, _half_year(facts, year))
    return -balance if method(facts, year) else needing(balance, *no_determination(year).missing)


def tolerance(facts: Facts, year: Year, account: str) -> Figure | None:
    decided = determination(facts, year)
    if account != "duos" or decided is None or decided.setting("tolerance") is None:
        return None
    return decided.number("tolerance") * annual_revenue(facts, year)


def due_true_up(facts: Facts, year: Year, account: str) -> Figure:
    full, limit = full_true_up(facts, year, account), tolerance(facts, year, account)
    return greatest(-limit, least(full, limit)) if limit else full


@remembered
def true_up(facts: Facts, year: Year, account: str) -> Figure:
    entry = given(facts, TrueUpApproved, year, account)
    amount = approved_or(entry, lambda: due_true_up(facts, year, account))
    reading = TOLERANCE_READING if amount is not entry and tolerance(facts, year, account) else ""
    return _entry(amount, facts, year, account, "true_up", "true-up", reading)


@remembered
def allowed(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    if account == "duos" and stage != BEST:
        return allowed(facts, year, account, BEST)
    amount = entitlement(facts, year, account, stage) + true_up(facts, year, account)
    return _entry(amount, facts, year, account, f"{stage}allowed", "allowed revenue")


@remembered
def under_over(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    inputs = BEST if stage == TARGET else stage
    if stage == TARGET:
        collected = allowed(facts, year, account, BEST)
    else:
        collected = revenue(facts, year, account, stage) + forgone(facts, year, account, stage)
    if method(facts, year) == TWO_YEAR:
        amount = collected - allowed(facts, year, account, inputs)
    else:
        # The true-up is left out here, or it would count twice.
        amount = collected - entitlement(facts, year, account, inputs)
    if method(facts, year) is None:
        amount = needing(amount, *no_determination(year).missing)
    return _entry(amount, facts, year, account, f"{stage}under_over", "under/over recovery")


@remembered
def residue(facts: Facts, year: Year, account: str) -> Figure:
    """Under the two-year method, what the true-up leaves of the opening balance."""
    amount = opening(facts, year, account) + true_up(facts, year, account)
    reading = RESIDUE_READING if amount.value else ""
    return _entry(amount, facts, year, account, "residue", "balance after the true-up", reading)


def unsettled(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    return residue(facts, year, account) + under_over(facts, year, account, stage)


@remembered
def opening_interest(facts: Facts, year: Year, account: str) -> Figure:
    amount = grown(opening(facts, year, account), wacc(facts, year))
    return _entry(amount, facts, year, account, "opening_interest", "interest on the opening")


@remembered
def recovery_interest(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    amount = grown(under_over(facts, year, account, stage), _half_year(facts, year) - 1)
    label = "interest on the under/over recovery"
    return _entry(amount, facts, year, account, f"{stage}recovery_interest", label)


@remembered
def interest(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    if method(facts, year) == TWO_YEAR:
        amount = grown(unsettled(facts, year, account, stage), two_years_growth(facts, year) - 1)
    else:
        amount = opening_interest(facts, year, account) + recovery_interest(
            facts, year, account, stage
        )
    return _entry(amount, facts, year, account, f"{stage}interest", "interest")


@remembered
def closing(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    if method(facts, year) == TWO_YEAR:
        parts = [unsettled(facts, year, account, stage)]
    else:
        parts = [opening(facts, year, account), under_over(facts, year, account, stage)]
    amount = total([*parts, interest(facts, year, account, stage)])
    return _entry(amount, facts, year, account, f"{stage}closing", "closing balance")

"""The unders and overs accounts. A positive balance is an over-recovery, owed to customers."""

from ledger.events.revenue import OpeningBalanceSet, TrueUpApproved
from ledger.years import Year
from projections.account import ACCOUNTS, DUOS, Account
from projections.catalogue import Cited, Listing, figure
from projections.core.allowance import annual_revenue
from projections.core.determination import cite, determination, method, no_determination
from projections.core.flows import (
    OF_EACH_ACCOUNT,
    begun_by,
    entitlement,
    forgone,
    in_use,
    is_reported,
    revenue,
    stage_of_entitlement,
    two_years_growth,
)
from projections.core.inputs import approved_or, given, is_rolling, wacc
from projections.core.rulebooks import ROLLING, TWO_YEAR
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, greatest, grown, least, needing, nil, sqrt, total, unknown
from projections.stage import BEST, TARGET, Stage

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


def stage_shown(facts: Facts, year: Year, account: Account) -> Stage:
    """A year with no revenue yet is shown as if it collected what it is allowed."""
    return TARGET if revenue(facts, year, account, BEST).value is None else BEST


def _is_shown(facts: Facts, year: Year, account: Account, stage: Stage) -> bool:
    if stage is TARGET:
        return in_use(facts, year, account) and stage_shown(facts, year, account) is TARGET
    return stage is BEST and is_reported(facts, year, account)


def _is_shown_rolling(facts: Facts, year: Year, account: Account, stage: Stage = BEST) -> bool:
    return is_rolling(facts, year) and _is_shown(facts, year, account, stage)


def _is_shown_closed(facts: Facts, year: Year, account: Account, stage: Stage) -> bool:
    return (stage is BEST or is_rolling(facts, year)) and _is_shown(facts, year, account, stage)


def _is_shown_two_year(facts: Facts, year: Year, account: Account) -> bool:
    return not is_rolling(facts, year) and in_use(facts, year, account)


_BY_ACCOUNT: Listing = {"over": [ACCOUNTS], "listed_in": ("show",), "seen_by": "reports"}
_BY_STAGE: Listing = {"over": [ACCOUNTS, Stage], "listed_in": ("show",), "seen_by": "reports"}


def _half_year(facts: Facts, year: Year) -> Figure:
    return sqrt(1 + wacc(facts, year))


def lacks_a_formula(facts: Facts, year: Year, account: Account) -> bool:
    """Whether the opening follows a change from rolling to two-year, and must be recorded."""
    now, last, before = (
        method(facts, each) if each == year or begun_by(facts, each, account) else None
        for each in (year, year - 1, year - 2)
    )
    return (now == TWO_YEAR and last == ROLLING) or (before == ROLLING and TWO_YEAR in (now, last))


@remembered
def brought_forward(facts: Facts, year: Year, account: Account) -> Figure | None:
    """The opening balance that earlier years give, or None where they give nothing."""
    if not begun_by(facts, year - 1, account):
        return None
    if method(facts, year) is None:
        return no_determination(year)
    if lacks_a_formula(facts, year, account):
        return unknown(lacking(OpeningBalanceSet, year, account.name))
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


@figure("{account}.opening", "{account.label} opening balance", when=is_reported, like=_BY_ACCOUNT)
def opening(facts: Facts, year: Year, account: Account) -> Cited:
    balance, reading = given(facts, OpeningBalanceSet, year, account.name), ""
    if balance.value is None:
        approved = given(facts, TrueUpApproved, year, account.name)
        if earlier := brought_forward(facts, year, account):
            balance = earlier
            changed = (method(facts, year - 1), method(facts, year)) == (TWO_YEAR, ROLLING)
            reading = CHANGE_READING if changed else ""
        elif approved.basis == "approved":
            balance, reading = _settled_by(facts, year, approved), IMPLIED_READING
        else:
            balance = nil(f"a {account} balance brought forward to {year}")
    return cite(balance, facts, year, account, reading)


@figure(
    "{account}.opening_difference",
    "{account.label} opening, recorded less computed",
    like=_BY_ACCOUNT,
)
def opening_difference(facts: Facts, year: Year, account: Account) -> Cited | None:
    """Where a recorded opening balance replaces a computed one."""
    stated = given(facts, OpeningBalanceSet, year, account.name)
    if stated.value is None or lacks_a_formula(facts, year, account):
        return None
    computed = brought_forward(facts, year, account)
    return cite(stated - computed, facts, year, account) if computed else None


def _settled_by(facts: Facts, year: Year, approved: Figure) -> Figure:
    if method(facts, year) == ROLLING:
        return grown(-approved, _half_year(facts, year) ** -1)
    return -approved if method(facts, year) else needing(approved, *no_determination(year).missing)


def full_true_up(facts: Facts, year: Year, account: Account) -> Figure:
    """The true-up that would bring the account to nil."""
    balance = opening(facts, year, account)
    if method(facts, year) == ROLLING:
        return grown(-balance, _half_year(facts, year))
    return -balance if method(facts, year) else needing(balance, *no_determination(year).missing)


def tolerance(facts: Facts, year: Year, account: Account) -> Figure | None:
    decided = determination(facts, year)
    if account is not DUOS or decided is None or decided.setting("tolerance") is None:
        return None
    return decided.number("tolerance") * annual_revenue(facts, year)


def due_true_up(facts: Facts, year: Year, account: Account) -> Figure:
    full, limit = full_true_up(facts, year, account), tolerance(facts, year, account)
    return greatest(-limit, least(full, limit)) if limit else full


@figure("{account}.true_up", "{account.label} true-up", when=is_reported, like=_BY_ACCOUNT)
def true_up(facts: Facts, year: Year, account: Account) -> Cited:
    entry = given(facts, TrueUpApproved, year, account.name)
    amount = approved_or(entry, lambda: due_true_up(facts, year, account))
    reading = TOLERANCE_READING if amount is not entry and tolerance(facts, year, account) else ""
    return cite(amount, facts, year, account, reading)


@figure("{account}.{stage}allowed", "{account.label} allowed revenue", like=OF_EACH_ACCOUNT)
def _allowed(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    amount = entitlement(facts, year, account, stage) + true_up(facts, year, account)
    return cite(amount, facts, year, account)


def allowed(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    return _allowed(facts, year, account, stage_of_entitlement(account, stage))


@figure(
    "{account}.{stage}under_over",
    "{account.label} under/over recovery",
    when=_is_shown,
    like=_BY_STAGE,
)
def under_over(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    inputs = BEST if stage is TARGET else stage
    if stage is TARGET:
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
    return cite(amount, facts, year, account)


@figure(
    "{account}.residue",
    "{account.label} balance after the true-up",
    when=_is_shown_two_year,
    like=_BY_ACCOUNT,
)
def residue(facts: Facts, year: Year, account: Account) -> Cited:
    """Under the two-year method, what the true-up leaves of the opening balance."""
    amount = opening(facts, year, account) + true_up(facts, year, account)
    return cite(amount, facts, year, account, RESIDUE_READING if amount.value else "")


def unsettled(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    return residue(facts, year, account) + under_over(facts, year, account, stage)


@figure(
    "{account}.opening_interest",
    "{account.label} interest on the opening",
    when=_is_shown_rolling,
    like=_BY_ACCOUNT,
)
def opening_interest(facts: Facts, year: Year, account: Account) -> Cited:
    return cite(grown(opening(facts, year, account), wacc(facts, year)), facts, year, account)


@figure(
    "{account}.{stage}recovery_interest",
    "{account.label} interest on the under/over recovery",
    when=_is_shown_rolling,
    like=_BY_STAGE,
)
def recovery_interest(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    amount = grown(under_over(facts, year, account, stage), _half_year(facts, year) - 1)
    return cite(amount, facts, year, account)


@figure(
    "{account}.{stage}interest", "{account.label} interest", when=_is_shown_closed, like=_BY_STAGE
)
def interest(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    if method(facts, year) == TWO_YEAR:
        amount = grown(unsettled(facts, year, account, stage), two_years_growth(facts, year) - 1)
    else:
        amount = opening_interest(facts, year, account) + recovery_interest(
            facts, year, account, stage
        )
    return cite(amount, facts, year, account)


@figure(
    "{account}.{stage}closing",
    "{account.label} closing balance",
    when=_is_shown_closed,
    like=_BY_STAGE,
)
def closing(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    if method(facts, year) == TWO_YEAR:
        parts = [unsettled(facts, year, account, stage)]
    else:
        parts = [opening(facts, year, account), under_over(facts, year, account, stage)]
    return cite(total([*parts, interest(facts, year, account, stage)]), facts, year, account)

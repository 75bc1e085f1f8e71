"""The checks on a pricing year's revenue and balances."""

from decimal import Decimal

from ledger.events.revenue import (
    TrueUpApproved,
)
from ledger.years import Year
from projections.checks.judging import proposal_check
from projections.determination import clause_on, determination, no_determination
from projections.engine.as_priced import priced_at
from projections.engine.catalogue import Cited, Listing, figure, public
from projections.engine.check import TO_THE_CENT, Check, Requirement
from projections.engine.facts import Facts
from projections.engine.figure import Figure, as_known, magnitude
from projections.engine.stage import FORECAST
from projections.inputs.tariff_revenue import is_worked_from_prices
from projections.inputs.values import given
from projections.rules.account import ACCOUNTS, DUOS, Account
from projections.workings import accounts
from projections.workings.accounts import revenue
from projections.workings.flows import (
    in_use,
    reported_accounts,
)
from projections.workings.revenue_cap import tar_as_priced

HALF_A_CENT = Decimal("0.005")
CLOSING_READING = (
    "'As close as practicable to zero' is taken as within the determination's closing_margin "
    "(1% unless set) of allowed revenue, before interest. What became known of the balance "
    "after its true-up was approved is not held against the proposal."
)
OF_ACCOUNTS_IN_USE: Listing = {
    "each": lambda facts, year: ACCOUNTS,
    "when": in_use,
    "listed_in": ("show",),
    "seen_by": "reports",
}


def allowed_to_the_proposal(facts: Facts, year: Year, account: Account) -> Figure:
    """A forecast that was loaded late is still held to the TAR on which the year was priced."""
    if account is DUOS:
        return tar_as_priced(facts, year)
    return accounts.allowed(facts, year, account, FORECAST)


def _is_exact(facts: Facts, year: Year, account: Account) -> bool:
    return is_worked_from_prices(revenue(facts, year, account, FORECAST))


def room_under_cap(facts: Facts, year: Year, account: Account) -> Figure:
    return allowed_to_the_proposal(facts, year, account) - revenue(facts, year, account, FORECAST)


def _within_cap(facts: Facts, year: Year, account: Account, clause: str) -> Check:
    rule = Requirement(clause)
    if not in_use(facts, year, account):
        return rule.nothing_to_judge("Nothing is recorded for this account.")
    room = room_under_cap(facts, year, account)
    mend = "Lower prices until forecast revenue falls by the margin."
    exact = (room.value or 0) < 0 and _is_exact(facts, year, account)
    verdict = rule.by_margin(room, "$", mend, places=TO_THE_CENT, exact=exact)
    return verdict._replace(unpriced=(accounts.allowed(facts, year, account, FORECAST),))


@proposal_check("revenue_cap", "DUoS revenue is within TAR", **public("show"))
def within_tar(facts: Facts, year: Year) -> Check:
    return _within_cap(facts, year, DUOS, clause_on(facts, year, "tar"))


@proposal_check(
    "revenue_cap[{account}]",
    "{account.label} revenue is within the amount allowed",
    each=lambda facts, year: [each for each in reported_accounts(facts, year) if each is not DUOS],
    **public("show"),
)
def within_allowed(facts: Facts, year: Year, account: Account) -> Check:
    return _within_cap(facts, year, account, account.cap_clause or clause_on(facts, year, account))


@figure(
    "{account}.forecast_balance", "{account.label} balance left by the proposal", over=[ACCOUNTS]
)
def forecast_balance(facts: Facts, year: Year, account: Account) -> Figure:
    """The same under both methods. What a tolerance defers on purpose is left out."""
    left = accounts.collected(facts, year, account, FORECAST) - allowed_to_the_proposal(
        facts, year, account
    )
    due = due_beside_an_approval(facts, year, account)
    if due is None:
        return left
    return left + (accounts.true_up(facts, year, account) - due)


@proposal_check(
    "closing_balance[{account}]",
    "{account.label} balance is forecast to close near nil",
    reading=CLOSING_READING,
    like=OF_ACCOUNTS_IN_USE,
)
def closes_near_nil(facts: Facts, year: Year, account: Account) -> Check:
    rule, decided = Requirement(clause_on(facts, year, account)), determination(facts, year)
    if decided is None:
        return rule.undecided(*no_determination(year).missing)
    allowed, left = (
        allowed_to_the_proposal(facts, year, account),
        forecast_balance(facts, year, account),
    )
    room = decided.number("closing_margin") * magnitude(allowed) - magnitude(left)
    mend = "Move prices until forecast revenue is the allowed revenue, or check the true-up."
    way = "over" if (left.value or 0) > 0 else "under"
    found = f"The proposal leaves the account {way}-recovered. {mend}"
    exact = (room.value or 0) < 0 and _is_exact(facts, year, account)
    return rule.by_margin(room, "$", found, places=TO_THE_CENT, exact=exact)


@figure(
    "{account}.true_up_then_due",
    "{account.label} true-up due when one was approved",
    over=[ACCOUNTS],
)
def true_up_then_due(facts: Facts, year: Year, account: Account) -> Cited | None:
    """None unless it differs from what is due on all that is now known."""
    approval = facts.standing(TrueUpApproved, year).get((account.name,))
    if approval is None or approval.status != "approved":
        return None
    now = accounts.due_true_up(facts, year, account)
    for moment in sorted({approval.known_at, priced_at(facts, year)}):
        earlier = facts.as_known_at(moment)
        then = accounts.due_true_up(earlier, year, account)
        if then.value is not None and accounts.has_a_balance(earlier, year, account):
            is_same = then.value == now.value
            return None if is_same else Cited(as_known(then, moment, now), reading=CLOSING_READING)
    return None


def due_beside_an_approval(facts: Facts, year: Year, account: Account) -> Figure | None:
    """What the formula gives for a recorded true-up. None where the true-up is the formula's."""
    entry = given(facts, TrueUpApproved, year, account.name)
    if entry.basis == "approved":
        return true_up_then_due(facts, year, account) or accounts.due_true_up(facts, year, account)
    due = accounts.due_true_up(facts, year, account)
    return due if entry.value is not None and due.value is None else None

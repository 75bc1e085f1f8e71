"""The checks on a pricing year's revenue and balances."""

from decimal import Decimal

from ledger.events.base import Valued
from ledger.events.revenue import (
    ChargesUnpaid,
    OpeningBalanceSet,
    PaymentReported,
    RevenueForgone,
    RevenueReported,
    TrueUpApproved,
)
from ledger.events.tariffs import QuantityReported
from ledger.years import Year, brief
from projections.account import ACCOUNTS, DUOS, Account
from projections.catalogue import Cited, Listing, check, figure, public
from projections.check import TO_THE_CENT, Check, Requirement
from projections.core import accounts
from projections.core.determination import clause_on, determination, no_determination
from projections.core.flows import begun_by, forgone, in_use, items, reported_accounts, revenue
from projections.facts import Facts, lacking
from projections.figure import Figure, constant, events_behind, greatest, magnitude, recorded, total
from projections.operations import EXACT
from projections.ranges import half_digit
from projections.stage import BEST, FORECAST

HALF_A_CENT = Decimal("0.005")
CLOSING_READING = (
    "'As close as practicable to zero' is taken as within the determination's closing_margin "
    "(1% unless set) of allowed revenue, before interest. What became known of the balance "
    "after its true-up was approved is not held against the proposal."
)
_OF_ACCOUNTS_IN_USE: Listing = {
    "each": lambda facts, year: ACCOUNTS,
    "when": in_use,
    "listed_in": ("show",),
    "seen_by": "reports",
}


def _within_cap(facts: Facts, year: Year, account: Account, clause: str) -> Check:
    rule = Requirement(clause)
    if not in_use(facts, year, account):
        return rule.does_not_apply("Nothing is recorded for this account.")
    room = accounts.allowed(facts, year, account, FORECAST) - revenue(
        facts, year, account, FORECAST
    )
    mend = "Lower prices until forecast revenue falls by the margin."
    return rule.by_margin(room, "$", mend, places=TO_THE_CENT)


@check("revenue_cap", "DUoS revenue is within TAR", **public("show"))
def within_tar(facts: Facts, year: Year) -> Check:
    return _within_cap(facts, year, DUOS, clause_on(facts, year, "tar"))


@check(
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
    collected = revenue(facts, year, account, FORECAST) + forgone(facts, year, account, FORECAST)
    due = true_up_then_due(facts, year, account) or accounts.due_true_up(facts, year, account)
    unsettled = accounts.true_up(facts, year, account) - due
    return collected - accounts.allowed(facts, year, account, FORECAST) + unsettled


@check(
    "closing_balance[{account}]",
    "{account.label} balance is forecast to close near nil",
    reading=CLOSING_READING,
    like=_OF_ACCOUNTS_IN_USE,
)
def closes_near_nil(facts: Facts, year: Year, account: Account) -> Check:
    rule, decided = Requirement(clause_on(facts, year, account)), determination(facts, year)
    if decided is None:
        return rule.undecided(*no_determination(year).missing)
    allowed, left = (
        accounts.allowed(facts, year, account, FORECAST),
        forecast_balance(facts, year, account),
    )
    room = decided.number("closing_margin") * magnitude(allowed) - magnitude(left)
    mend = "Move prices until forecast revenue is the allowed revenue, or check the true-up."
    way = "over" if (left.value or 0) > 0 else "under"
    return rule.by_margin(
        room, "$", f"The proposal leaves the account {way}-recovered. {mend}", places=TO_THE_CENT
    )


@figure(
    "{account}.true_up_then_due",
    "{account.label} true-up due when one was approved",
    over=[ACCOUNTS],
)
def true_up_then_due(facts: Facts, year: Year, account: Account) -> Cited | None:
    """None unless it differs from what is due on all that is now known."""
    due = accounts.due_true_up(facts, year, account)
    approval = facts.standing(TrueUpApproved, year).get((account.name,))
    if approval is None or approval.status != "approved":
        return None
    if all(event.known_at <= approval.known_at for event in events_behind([due])):
        return None
    earlier = facts.as_known_at(approval.known_at)
    then = accounts.due_true_up(earlier, year, account)
    if then.value in (None, due.value) or accounts.brought_forward(earlier, year, account) is None:
        return None
    fixed = Figure(then.value, basis=then.basis, confidential=then.confidential)
    return Cited(fixed, reading=f"It is as known at {brief(approval.known_at)}. {CLOSING_READING}")


@check(
    "audited_revenue[{account}]",
    "{account.label} revenue of two years before is audited",
    like=_OF_ACCOUNTS_IN_USE,
)
def audited_revenue(facts: Facts, year: Year, account: Account) -> Check:
    label = f"{account.label} revenue for {year - 2} is audited"
    rule = Requirement(clause_on(facts, year, account), label=label)
    if not begun_by(facts, year - 2, account):
        return rule.does_not_apply(f"The account had not begun in {year - 2}.")
    reported = items(facts, RevenueReported, year - 2, account)
    if None not in reported:
        priced = revenue(facts, year - 2, account, BEST)
        if priced.basis in (None, "forecast"):
            return rule.undecided(lacking(RevenueReported, year - 2, account.name, "audited"))
        reported[None] = priced
    unpaid = items(facts, ChargesUnpaid, year - 2, account)
    basis = total([*reported.values(), *unpaid.values()]).basis
    if basis == "audited":
        return rule.passes()
    return rule.fails(f"Its status is {basis}. Record the audited amount.")


def _with_a_recorded_opening(facts: Facts, year: Year) -> list[Account]:
    return [each for each in ACCOUNTS if (each.name,) in facts.standing(OpeningBalanceSet, year)]


@check(
    "opening_balance[{account}]",
    "The recorded {account.label} opening is the computed one, to its printed digits",
    each=_with_a_recorded_opening,
    **public("show"),
)
def opening_balance(facts: Facts, year: Year, account: Account) -> Check:
    event = facts.standing(OpeningBalanceSet, year)[account.name,]
    rule, difference = (
        Requirement(clause_on(facts, year, account)),
        accounts.opening_difference(facts, year, account),
    )
    if difference is None:
        return rule.does_not_apply("No balance is brought forward to compare it with.")
    room = greatest(constant(half_digit(event.value, event.unit)), HALF_A_CENT) - magnitude(
        difference
    )
    return rule.by_margin(room, "$", "The recorded balance is used. Explain it, or retract it.")


@check("audited_figures", "No newer figure contradicts an audited one", **public("show"))
def audited_figures_stand(facts: Facts, year: Year) -> Check:
    rule = Requirement(clause_on(facts, year, DUOS))
    kinds: list[type[Valued]] = [RevenueReported, RevenueForgone, ChargesUnpaid, PaymentReported]
    shelves = [(kind, each) for kind in kinds for each in (year - 2, year - 1, year)]
    shelves.append((QuantityReported, year))
    clashes, audited = [], False
    for kind, each in shelves:
        latest = {event.subject: event for event in facts.live(kind, each)}
        for subject, firm in facts.standing(kind, each).items():
            if firm.cells["status"] == "audited":
                audited = True
                if _contradicts(latest[subject], firm):
                    newer = latest[subject].position
                    clashes.append(f"#{newer} differs from audited #{firm.position}")
    if clashes:
        return rule.fails(f"{'; '.join(clashes)}. Have the newer figure audited, or retract it.")
    if audited:
        return rule.passes()
    if any(begun_by(facts, year - 2, account) for account in ACCOUNTS):
        return rule.undecided(lacking(RevenueReported, year - 2, "audited"))
    return rule.does_not_apply("Nothing is audited yet.")


def _contradicts(newer: Valued, firm: Valued) -> bool:
    """One amount printed to fewer digits is no contradiction."""
    gap = magnitude(recorded(newer) - recorded(firm)).value or 0
    widest = max(half_digit(newer.value, newer.unit), half_digit(firm.value, firm.unit))
    return newer.known_at > firm.known_at and EXACT.compare(gap, widest) > 0

"""The checks on a pricing year's revenue and balances."""

from decimal import Decimal

from ledger.events.base import Valued
from ledger.events.revenue import (
    ChargesUnpaid,
    PaymentReported,
    RevenueForgone,
    RevenueReported,
    TrueUpApproved,
)
from ledger.events.tariffs import QuantityReported
from ledger.years import Year
from projections.account import ACCOUNTS, DUOS, Account
from projections.catalogue import Cited, Listing, check, figure, public
from projections.check import TO_THE_CENT, Check, Requirement
from projections.core import accounts
from projections.core.determination import clause_on, determination, no_determination
from projections.core.flows import (
    begun_by,
    forgone,
    in_use,
    items,
    payments,
    reported_accounts,
    revenue,
)
from projections.core.inputs import given
from projections.core.judging import proposal_check
from projections.core.pricing import priced_at, when_priced
from projections.core.tar import tar, tar_as_priced
from projections.facts import Facts, lacking
from projections.figure import (
    Figure,
    as_known,
    magnitude,
    recorded,
    total,
    unknown,
)
from projections.operations import EXACT
from projections.ranges import as_typed, half_digit, rounding_range
from projections.stage import BEST, FORECAST

HALF_A_CENT = Decimal("0.005")
CLOSING_READING = (
    "'As close as practicable to zero' is taken as within the determination's closing_margin "
    "(1% unless set) of allowed revenue, before interest. What became known of the balance "
    "after its true-up was approved is not held against the proposal."
)
_PASSED_ON = [account for account in ACCOUNTS if account.entitled_to == "payments"]
_OF_ACCOUNTS_IN_USE: Listing = {
    "each": lambda facts, year: ACCOUNTS,
    "when": in_use,
    "listed_in": ("show",),
    "seen_by": "reports",
}


def allowed_to_the_proposal(facts: Facts, year: Year, account: Account) -> Figure:
    """A forecast that was loaded late is still held to the TAR on which the year was priced."""
    if account is DUOS and begun_by(when_priced(facts, year), year, DUOS):
        priced = tar_as_priced(facts, year)
        if priced.value != tar(facts, year).value:
            return priced
    return accounts.allowed(facts, year, account, FORECAST)


def _is_within_rounding(room: Figure, collected: Figure) -> bool:
    """Only a slight breach is looked into, since the range of a whole price list is slow."""
    is_slight = room.value and collected.value and -collected.value.scaleb(-4) < room.value < 0
    return bool(is_slight and (span := rounding_range(room, as_typed)) and span[1] >= 0)


def room_under_cap(facts: Facts, year: Year, account: Account) -> Figure:
    return allowed_to_the_proposal(facts, year, account) - revenue(facts, year, account, FORECAST)


def _within_cap(facts: Facts, year: Year, account: Account, clause: str) -> Check:
    rule = Requirement(clause)
    if not in_use(facts, year, account):
        return rule.does_not_apply("Nothing is recorded for this account.")
    room = room_under_cap(facts, year, account)
    mend = "Lower prices until forecast revenue falls by the margin."
    if _is_within_rounding(room, revenue(facts, year, account, FORECAST)):
        mend += " The rounding of the recorded amounts could explain it: try them with more digits."
    verdict = rule.by_margin(room, "$", mend, places=TO_THE_CENT)
    return verdict._replace(grounds=(accounts.allowed(facts, year, account, FORECAST),))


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
    collected = revenue(facts, year, account, FORECAST) + forgone(facts, year, account, FORECAST)
    left = collected - allowed_to_the_proposal(facts, year, account)
    due = due_beside_an_approval(facts, year, account)
    if due is None:
        return left
    return left + (accounts.true_up(facts, year, account) - due)


@proposal_check(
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
        allowed_to_the_proposal(facts, year, account),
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


@proposal_check(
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
    amount = total([*reported.values(), *unpaid.values()])
    return _is_audited(
        facts, year, rule, amount, lacking(RevenueReported, year - 2, account.name, "audited")
    )


def is_too_early_to_audit(facts: Facts, year: Year) -> bool:
    return facts.today <= (year - 2).last_day


def _is_audited(facts: Facts, year: Year, rule: Requirement, amount: Figure, absent: str) -> Check:
    if amount.basis != "audited" and is_too_early_to_audit(facts, year):
        return rule.undecided(absent)
    mend = f"Its status is {amount.basis}. It must be audited by the time that the year is priced."
    verdict = rule.passes() if amount.basis == "audited" else rule.fails(mend)
    return verdict._replace(grounds=(amount,))


@proposal_check(
    "audited_payments[{account}]",
    "{account.label} payments of two years before are audited",
    like=_OF_ACCOUNTS_IN_USE | {"each": lambda facts, year: _PASSED_ON},
)
def audited_payments(facts: Facts, year: Year, account: Account) -> Check:
    label = f"{account.label} payments for {year - 2} are audited"
    rule = Requirement(clause_on(facts, year, account), label=label)
    if not begun_by(facts, year - 2, account):
        return rule.does_not_apply(f"The account had not begun in {year - 2}.")
    paid = total(payments(facts, year - 2, account, BEST).values(), unknown())
    absent = lacking(PaymentReported, year - 2, account.name, "audited")
    if paid.value is None:
        return rule.undecided(*paid.missing or [absent])
    return _is_audited(facts, year, rule, paid, absent)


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

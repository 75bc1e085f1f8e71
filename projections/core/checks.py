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
from ledger.events.titles import title
from ledger.years import Year
from projections.account import ACCOUNTS, DUOS, Account
from projections.as_priced import priced_at
from projections.catalogue import Cited, Listing, figure, public
from projections.check import TO_THE_CENT, Check, Requirement
from projections.core import accounts
from projections.core.determination import clause_on, determination, no_determination
from projections.core.flows import (
    begun_by,
    forgone,
    in_use,
    items,
    paid,
    payments,
    reported_accounts,
    revenue,
)
from projections.core.inputs import given, is_rolling
from projections.core.judging import priced_check, proposal_check
from projections.core.priced import is_worked_from_prices
from projections.core.tar import tar_as_priced
from projections.facts import Facts, lacking
from projections.figure import (
    Figure,
    as_known,
    magnitude,
    recorded,
)
from projections.operations import EXACT
from projections.ranges import half_digit
from projections.stage import BEST, FORECAST
from projections.wording import listed, named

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


@proposal_check(
    "audited_revenue[{account}]",
    "{account.label} revenue of two years before is audited",
    like=_OF_ACCOUNTS_IN_USE,
)
def audited_revenue(facts: Facts, year: Year, account: Account) -> Check:
    label = f"{account.label} revenue for {year - 2} is audited"
    rule = Requirement(clause_on(facts, year, account), label=label)
    if not begun_by(facts, year - 2, account):
        return _not_begun(facts, year, account, rule)
    reported = items(facts, RevenueReported, year - 2, account)
    if None not in reported:
        priced = revenue(facts, year - 2, account, BEST)
        if priced.basis in (None, "forecast"):
            return rule.undecided(lacking(RevenueReported, year - 2, account.name, "audited"))
        reported[None] = priced
    unpaid = items(facts, ChargesUnpaid, year - 2, account)
    absent = lacking(RevenueReported, year - 2, account.name, "audited")
    verdict = _is_audited(facts, year, rule, [*reported.values(), *unpaid.values()], absent)
    return verdict._replace(grounds=(revenue(facts, year - 2, account, BEST),))


def _not_begun(facts: Facts, year: Year, account: Account, rule: Requirement) -> Check:
    """That rests on whether anything should have been brought forward."""
    first = year - 1 if begun_by(facts, year - 1, account) and is_rolling(facts, year) else year
    verdict = rule.does_not_apply(f"The account had not begun in {year - 2}.")
    if determination(facts, year - 2) is None:
        return verdict
    opening = accounts.opening(facts, first, account)
    return (verdict if opening.is_known else rule.undecided(*opening.missing))._replace(
        grounds=(opening,)
    )


def is_too_early_to_audit(facts: Facts, year: Year) -> bool:
    return facts.today <= (year - 2).last_day


def _row(amount: Figure) -> str:
    event = amount.recorded and amount.recorded.event
    which = f"the {title(event.type)} {named(event)}" if event else "what the ledger works out"
    return f"{which} is {'an' if amount.basis in ('estimate', 'actual') else 'a'} {amount.basis}"


def _is_audited(
    facts: Facts, year: Year, rule: Requirement, rows: list[Figure], absent: str
) -> Check:
    """An actual may or may not have been audited. An estimate or a forecast has not."""
    counted = [each for each in rows if each.value] or rows
    if not (short := [each for each in counted if each.basis not in ("audited", "approved")]):
        return rule.passes()
    told = f"Still to be audited: {listed(list(map(_row, short)))}."
    if is_too_early_to_audit(facts, year):
        return rule.undecided(absent)._replace(detail=told)
    verdict = rule.fails(f"{told} Each must be audited by the time that the year is priced.")
    if all(each.basis == "actual" for each in short):
        unsaid = f"{told} If an actual was audited, record it as audited, under the same date."
        return verdict.in_doubt("not audited", unsaid, absent)
    return verdict


@proposal_check(
    "audited_payments[{account}]",
    "{account.label} payments of two years before are audited",
    like=_OF_ACCOUNTS_IN_USE | {"each": lambda facts, year: _PASSED_ON},
)
def audited_payments(facts: Facts, year: Year, account: Account) -> Check:
    label = f"{account.label} payments for {year - 2} are audited"
    rule = Requirement(clause_on(facts, year, account), label=label)
    if not begun_by(facts, year - 2, account):
        return _not_begun(facts, year, account, rule)
    whole = paid(facts, year - 2, account, BEST)
    rows = list(payments(facts, year - 2, account, BEST).values())
    absent = lacking(PaymentReported, year - 2, account.name, "audited")
    if whole.value is None:
        return rule.undecided(*whole.missing if rows else [absent])
    return _is_audited(facts, year, rule, rows, absent)._replace(grounds=(whole,))


@priced_check("audited_figures", "No newer figure contradicts an audited one", **public("show"))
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

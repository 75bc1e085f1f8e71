"""The checks on a pricing year's revenue, balances and side constraints."""

from collections.abc import Iterator

from ledger.events.base import Valued
from ledger.events.revenue import (
    OpeningBalanceSet,
    PaymentReported,
    RevenueForgone,
    RevenueReported,
    TrueUpApproved,
)
from ledger.events.tariffs import QuantityReported
from ledger.units import FRACTION
from ledger.years import Year, brief
from projections.check import Check, Requirement
from projections.core import accounts, side
from projections.core.determination import cite, determination, no_determination
from projections.core.flows import ACCOUNTS, FORECAST, begun_by, forgone, in_use, items, revenue
from projections.core.priced import tariff_classes
from projections.facts import Facts, lacking
from projections.figure import Figure, constant, events_behind, magnitude, recorded, total
from projections.operations import EXACT
from projections.ranges import half_digit

_CAP_CLAUSES = {"dppc": "NER 6.18.7(b)", "jurisdictional": "NER 6.18.7A(b)"}
_UNUSED = "Nothing is recorded for this account."
CLOSING_READING = (
    "'As close as practicable to zero' is taken as within the determination's closing_margin "
    "(0.1% unless set) of allowed revenue, before interest. What became known of the balance "
    "after its true-up was approved is not held against the proposal."
)


def checks(facts: Facts, year: Year) -> Iterator[Check]:
    yield from (revenue_cap(facts, year, account) for account in ACCOUNTS)
    yield from side_constraints(facts, year)
    for account in ACCOUNTS:
        if in_use(facts, year, account):
            yield closes_near_nil(facts, year, account)
            yield audited_revenue(facts, year, account)
            yield from opening_balance(facts, year, account)
    yield audited_figures_stand(facts, year)


def revenue_cap(facts: Facts, year: Year, account: str) -> Check:
    if account == "duos":
        rule = Requirement(
            "revenue_cap", year, "DUoS revenue is within TAR", cite(facts, year, "tar")["clause"]
        )
    else:
        label = f"{ACCOUNTS[account]} revenue is within the amount allowed"
        rule = Requirement(f"revenue_cap[{account}]", year, label, _CAP_CLAUSES[account])
    if not in_use(facts, year, account):
        return rule.does_not_apply(_UNUSED)
    room = accounts.allowed(facts, year, account, FORECAST) - revenue(
        facts, year, account, FORECAST
    )
    return rule.by_margin(room, "$", "Lower prices until forecast revenue falls by the margin.")


def side_constraints(facts: Facts, year: Year) -> Iterator[Check]:
    clause = cite(facts, year, "side")["clause"]
    classes: list[str | None] = [*tariff_classes(facts, year)] or [None]
    for each in classes:
        name = f"side_constraint[{each}]" if each else "side_constraint"
        rule = Requirement(
            name, year, f"{each or 'Each class'} is within its side constraint", clause
        )
        if not side.applies(facts, year):
            yield rule.does_not_apply("This is the first year of the period.")
        else:
            change = side.change(facts, year, each) if each else side.overall_change(facts, year)
            room = side.permissible(facts, year) - change
            yield rule.by_margin(room, FRACTION, "Lower this class's DUoS prices; see headroom.")


def closes_near_nil(facts: Facts, year: Year, account: str) -> Check:
    label = f"{ACCOUNTS[account]} balance is forecast to close near nil"
    clause = cite(facts, year, account)["clause"]
    rule = Requirement(f"closing_balance[{account}]", year, label, clause, CLOSING_READING)
    decided = determination(facts, year)
    if decided is None:
        return rule.undecided(*no_determination(year).missing)
    allowed = accounts.allowed(facts, year, account, FORECAST)
    # The same under both methods. What a tolerance defers on purpose is left out.
    collected = revenue(facts, year, account, FORECAST) + forgone(facts, year, account, FORECAST)
    unsettled = accounts.true_up(facts, year, account) - _due_when_approved(facts, year, account)
    left = collected - allowed + unsettled
    label = f"{ACCOUNTS[account]} balance left by the proposal"
    left = left.named(f"{account}.forecast_balance", year, label)
    room = decided.number("closing_margin") * magnitude(allowed) - magnitude(left)
    mend = "Move prices until forecast revenue is the allowed revenue, or check the true-up."
    way = "over" if (left.value or 0) > 0 else "under"
    return rule.by_margin(room, "$", f"The proposal leaves the account {way}-recovered. {mend}")


def _due_when_approved(facts: Facts, year: Year, account: str) -> Figure:
    """The true-up that was due on what was known when one was approved."""
    due = accounts.due_true_up(facts, year, account)
    approval = facts.standing(TrueUpApproved, year).get((account,))
    if approval is None or approval.status != "approved":
        return due
    if all(event.known_at <= approval.known_at for event in events_behind([due])):
        return due
    earlier = facts.as_known_at(approval.known_at)
    then = accounts.due_true_up(earlier, year, account)
    if then.value in (None, due.value) or accounts.brought_forward(earlier, year, account) is None:
        return due
    label = (
        f"{ACCOUNTS[account]} true-up due as at {brief(approval.known_at)}, when one was approved"
    )
    fixed = Figure(then.value, basis=then.basis, confidential=then.confidential)
    return fixed.named(f"{account}.true_up_then_due", year, label, reading=CLOSING_READING)


def audited_revenue(facts: Facts, year: Year, account: str) -> Check:
    label = f"{ACCOUNTS[account]} revenue for {year - 2} is audited"
    rule = Requirement(
        f"audited_revenue[{account}]", year, label, cite(facts, year, account)["clause"]
    )
    if not begun_by(facts, year - 2, account):
        return rule.does_not_apply(f"The account had not begun in {year - 2}.")
    reported = items(facts, RevenueReported, year - 2, account)
    if None not in reported:
        priced = revenue(facts, year - 2, account, "")
        if priced.basis in (None, "forecast"):
            return rule.undecided(lacking(RevenueReported, year - 2, account, "audited"))
        reported[None] = priced
    basis = total(reported.values()).basis
    if basis == "audited":
        return rule.passes()
    return rule.fails(f"Its status is {basis}. Record the audited amount.")


def opening_balance(facts: Facts, year: Year, account: str) -> Iterator[Check]:
    event = facts.standing(OpeningBalanceSet, year).get((account,))
    if event is None:
        return
    label = f"The recorded {ACCOUNTS[account]} opening is the computed one, to its printed digits"
    rule = Requirement(
        f"opening_balance[{account}]", year, label, cite(facts, year, account)["clause"]
    )
    difference = accounts.opening_difference(facts, year, account)
    if difference is None:
        yield rule.does_not_apply("No balance is brought forward to compare it with.")
        return
    room = constant(half_digit(event.value, event.unit)) - magnitude(difference)
    yield rule.by_margin(room, "$", "The recorded balance is used. Explain it, or retract it.")


def audited_figures_stand(facts: Facts, year: Year) -> Check:
    label = "No newer figure contradicts an audited one"
    rule = Requirement("audited_figures", year, label, cite(facts, year, "duos")["clause"])
    kinds: list[type[Valued]] = [RevenueReported, RevenueForgone, PaymentReported]
    shelves = [(kind, each) for kind in kinds for each in (year - 2, year - 1, year)]
    shelves.append((QuantityReported, year))
    clashes, audited = [], False
    for kind, each in shelves:
        latest = {event.subject: event for event in facts.live(kind, each)}
        for subject, firm in facts.standing(kind, each).items():
            if vars(firm)["status"] == "audited":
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

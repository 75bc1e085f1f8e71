"""The checks that the figures of two years before are audited, and that audited figures stand."""

from ledger.events.base import Valued
from ledger.events.revenue import ChargesUnpaid, PaymentReported, RevenueForgone, RevenueReported
from ledger.events.tariffs import QuantityReported
from ledger.events.titles import title
from ledger.years import Year
from projections.checks.judging import priced_check, proposal_check
from projections.checks.revenue import OF_ACCOUNTS_IN_USE
from projections.determination import clause_on, determination, is_rolling, under_a_determination
from projections.engine.catalogue import public
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts, lacking
from projections.engine.figure import Figure, magnitude, recorded
from projections.engine.operations import EXACT
from projections.engine.ranges import half_digit
from projections.engine.stage import BEST
from projections.engine.wording import listed, named
from projections.rules.account import ACCOUNTS, DUOS, Account
from projections.workings import accounts
from projections.workings.accounts import revenue
from projections.workings.flows import begun_by, items, paid, payments

_PASSED_ON = [account for account in ACCOUNTS if account.entitled_to == "payments"]


@proposal_check(
    "audited_revenue[{account}]",
    "{account.label} revenue of two years before is audited",
    like=OF_ACCOUNTS_IN_USE,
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
    opening = under_a_determination(facts, year, accounts.opening(facts, first, account))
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
    like=OF_ACCOUNTS_IN_USE | {"each": lambda facts, year: _PASSED_ON},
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
    if newer.known_at <= firm.known_at:
        return False
    gap = magnitude(recorded(newer) - recorded(firm)).value or 0
    widest = max(half_digit(newer.value, newer.unit), half_digit(firm.value, firm.unit))
    return EXACT.compare(gap, widest) > 0

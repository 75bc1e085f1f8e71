"""The checks on a recorded opening balance, which can lose money or count it twice."""

from ledger.events.revenue import OpeningBalanceSet, TrueUpApproved
from ledger.years import Year
from projections.checks.comparisons import ROUNDING_READING, Pair
from projections.checks.judging import priced_check
from projections.determination import clause_on, is_rolling
from projections.engine.catalogue import public
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts, remembered
from projections.engine.figure import recorded
from projections.inputs.values import given
from projections.rules.account import ACCOUNTS, Account
from projections.workings import accounts

_MEND = (
    "The recorded balance is used, so the gap is never settled. Retract it, or record it again "
    "with explained set to yes and a note that says why."
)
_NIL_BESIDE_A_TRUE_UP = (
    "A two-year table prints a nil opening beside the true-up, but that line is what the true-up "
    "leaves. As an opening_balance it counts the true-up twice. Retract #{}."
)


def _with_a_recorded_opening(facts: Facts, year: Year) -> list[Account]:
    return [each for each in ACCOUNTS if (each.name,) in facts.standing(OpeningBalanceSet, year)]


def _against_the_computed(facts: Facts, year: Year, account: Account) -> Check:
    event = facts.standing(OpeningBalanceSet, year)[account.name,]
    rule = Requirement(clause_on(facts, year, account), ROUNDING_READING)
    computed = accounts.brought_forward(facts, year, account)
    if event.status == "forecast" and computed is not None:
        return rule.does_not_apply("It is a forecast, which gives way to a computed balance.")
    settles = given(facts, TrueUpApproved, year, account.name).value or (
        computed and computed.value
    )
    slip = ""
    if event.value == 0 and settles and not is_rolling(facts, year) and not event.explained:
        slip = _NIL_BESIDE_A_TRUE_UP.format(event.position)
    if computed is None or accounts.lacks_a_formula(facts, year, account):
        nothing = rule.nothing_to_judge("No balance is brought forward to compare it with.")
        return rule.fails(slip) if slip and computed is None else nothing
    pair = Pair(recorded(event), computed)
    found = pair.told("earlier years give")
    if event.explained and computed.value is not None and not pair.agrees:
        return rule.passes(f"{found} Its note explains the gap.")
    return rule.by_margin(pair.room, "$", f"{found} {slip or _MEND}", exact=True)


opening_balance = priced_check(
    "opening_balance[{account}]",
    "The recorded {account.label} opening is the computed one",
    each=_with_a_recorded_opening,
    weighs=(OpeningBalanceSet,),
    **public("show"),
)(_against_the_computed)


@remembered
def _earlier_gaps(facts: Facts, year: Year, account: Account) -> dict[Year, Check]:
    verdicts = {
        each: _against_the_computed(facts, each, account).awaiting_answers()
        for each in facts.years(OpeningBalanceSet)
        if each < year and account in _with_a_recorded_opening(facts, each)
    }
    return {each: verdict for each, verdict in verdicts.items() if verdict.result == "fail"}


@priced_check(
    "earlier_opening[{account}]",
    "No earlier {account.label} opening balance leaves a gap unexplained",
    each=lambda facts, year: ACCOUNTS,
    when=_earlier_gaps,
    **public("show"),
)
def earlier_opening(facts: Facts, year: Year, account: Account) -> Check:
    rule, gaps = Requirement(clause_on(facts, year, account)), _earlier_gaps(facts, year, account)
    told = " ".join(f"In {each}: {verdict.detail}" for each, verdict in gaps.items())
    return rule.fails(told) if gaps else rule.passes()

"""TAR as priced is the TAR that the regulator approved."""

from ledger.events.revenue import TarApproved
from ledger.years import Year
from projections.checks.comparisons import Pair, with_s_in_it
from projections.checks.judging import priced_check
from projections.determination import clause_on
from projections.engine.as_priced import as_priced, known_since
from projections.engine.catalogue import public
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts
from projections.engine.figure import Figure
from projections.engine.wording import mentioned
from projections.inputs.values import given
from projections.rules.account import DUOS
from projections.workings import accounts, allowance
from projections.workings.revenue_cap import from_its_parts, has_tar, tar, tar_as_priced


@priced_check(
    "approved_tar",
    "TAR as priced is the approved TAR, to its printed digits",
    when=lambda facts, year: facts.standing(TarApproved, year),
    weighs=(TarApproved,),
    **public("show"),
)
def approved_tar(facts: Facts, year: Year) -> Check:
    rule, stated = Requirement(clause_on(facts, year, "tar")), given(facts, TarApproved, year)
    parts = from_its_parts(facts, year)
    if stated.value is None:
        return rule.undecided(*stated.missing)
    if parts.value is None:
        lacks = "; ".join(parts.missing)
        return rule.nothing_to_judge(f"It stands for TAR's parts, which lack: {lacks}.")
    pair = Pair(stated, _parts_to_compare(facts, year, stated))
    found = pair.told("its parts give")
    verdict = rule.by_margin(pair.room_in_its_digits, "$", found, exact=True)
    if verdict.result == "pass":
        return verdict
    if pair.agrees:
        return verdict.too_close_to_call(found)
    return verdict._replace(detail=f"{found} {_why_tar_differs(facts, year, pair)}")


def _parts_to_compare(facts: Facts, year: Year, stated: Figure) -> Figure:
    """The parts as they were first known. Where they came late, a pass-through may be one of them,
    or may be news, so the approved TAR agrees if it does either way."""
    parts = as_priced(facts, year, from_its_parts)
    passed = as_priced(facts, year, allowance.pass_throughs, once=_has_parts)
    without_news = parts - passed + as_priced(facts, year, allowance.pass_throughs, once=has_tar)
    if (
        without_news.value != parts.value
        and (Pair(stated, without_news).room_in_its_digits.value or 0) >= 0
    ):
        return without_news
    priced = tar_as_priced(facts, year)
    return priced if priced.value == parts.value else parts


def _has_parts(facts: Facts, year: Year) -> bool:
    return from_its_parts(facts, year).is_known


def _why_tar_differs(facts: Facts, year: Year, pair: Pair) -> str:
    reward = allowance.stpis(facts, year)
    if reward.value and Pair(pair.stated, pair.worked - reward).agrees:
        return with_s_in_it(year)
    advice = "Check each part against the approved proposal."
    if accounts.opening(facts, year, DUOS).is_assumed:
        advice += " No true-up or earlier balance is recorded."
    if late := known_since(facts, year, [tar(facts, year)]):
        advice += f" These became known after the year was priced: {mentioned(late)}."
    return advice

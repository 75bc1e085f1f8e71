"""Declaring a check on a proposal, which judges what was known when the year was priced."""

from collections.abc import Callable, Iterable
from typing import Unpack, cast

from ledger.years import Year, brief
from projections.account import DUOS, Account
from projections.catalogue import Listing, Member, Options, Rule, check
from projections.check import Check
from projections.core.accounts import history_came_late
from projections.core.pricing import known_since, priced_at, when_priced
from projections.facts import Arguments, Facts, remembered
from projections.figure import Figure, as_known
from projections.wording import mentioned

_DECIDED = "pass", "fail"


def _grounds(verdict: Check | None) -> list[Figure]:
    return [*verdict.grounds, *filter(None, [verdict.margin])] if verdict else []


def _naming_late_inputs(facts: Facts, year: Year, verdict: Check, now: Check | None) -> Check:
    if verdict.result != "fail" or not (late := known_since(facts, year, _grounds(now))):
        return verdict
    day, counted = brief(priced_at(facts, year)), "Judged on" if verdict is now else "Not judged on"
    told = f"{counted} what became known after the year was priced on {day}: {mentioned(late)}."
    return verdict._replace(detail=f"{verdict.detail} {told}")


class _Proposal:
    """One check, or a family of them, at the moment of pricing and now."""

    def __init__(self, rule: Callable[..., Check], listing: Listing) -> None:
        self._rule, self._each, self._when = (
            remembered(rule),
            listing.get("each"),
            listing.get("when"),
        )

    def _verdict(self, facts: Facts, year: Year, member: Member) -> Check | None:
        is_there = self._each is None or member[0] in self._each(facts, year)
        return self._rule(facts, year, *member) if is_there else None

    def _as_priced(self, facts: Facts, year: Year, member: Member) -> Check | None:
        account = next((each for each in member if isinstance(each, Account)), DUOS)
        if history_came_late(facts, year, account):
            return None
        verdict = self._verdict(when_priced(facts, year), year, member)
        return verdict if verdict and verdict.result in _DECIDED else None

    def each(self, facts: Facts, year: Year) -> Iterable[object]:
        """What was judged stays judged, even if it has since been retracted."""
        now, then = (
            self._each(at, year) if self._each else () for at in (facts, when_priced(facts, year))
        )
        return dict.fromkeys([*now, *(one for one in then if self._as_priced(facts, year, (one,)))])

    def when(self, facts: Facts, year: Year, *member: object) -> object:
        if self._when is None or self._when(facts, year, *member):
            return True
        return self._when(when_priced(facts, year), year, *member) and self._as_priced(
            facts, year, member
        )

    def judge(self, facts: Facts, year: Year, *member: object) -> Check:
        then, now = self._as_priced(facts, year, member), self._verdict(facts, year, member)
        if then and then is now:
            return then
        if then is None:
            return _naming_late_inputs(facts, year, cast(Check, now), now)
        moment, now_margin = priced_at(facts, year), now and now.margin
        margin = then.margin and as_known(then.margin, moment, now_margin)
        is_overtaken = now is None or now.result != then.result
        verdict = then._replace(margin=margin, is_overtaken=is_overtaken)
        before, after = ([each.value for each in _grounds(one)] for one in (then, now))
        is_unmoved = not is_overtaken and before == after
        return verdict if is_unmoved else _naming_late_inputs(facts, year, verdict, now)


def proposal_check(
    name: str, label: str, **options: Unpack[Options]
) -> Callable[[Rule[Arguments, Check]], Rule[Arguments, Check]]:
    """Where it could not be decided then, what is known now decides it."""

    def declare(rule: Callable[..., Check]) -> Callable[..., Check]:
        listing = cast(Listing, {**options.pop("like", {}), **options})
        proposal = _Proposal(rule, listing)
        listing["when"] = proposal.when
        if "each" in listing:
            listing["each"] = proposal.each
        return check(name, label, like=listing)(proposal.judge)

    return declare

"""Declaring a check on a year, whose verdict is the one that it had when the year was priced."""

from collections.abc import Callable, Iterable
from functools import partial, wraps
from typing import Protocol, Unpack, cast

from ledger.years import Year, brief
from projections.engine.as_priced import first_known
from projections.engine.catalogue import Listing, Options, Rule, check
from projections.engine.check import Check
from projections.engine.facts import Arguments, Facts, remembered
from projections.engine.figure import as_known, events_behind
from projections.engine.wording import mentioned
from projections.inputs.proposed import has_a_proposal, lacking_a_proposal, proposed_at


class Declaration(Protocol):
    def __call__(self, rule: Rule[Arguments, Check], /) -> Rule[Arguments, Check]: ...


class _AsPriced:
    """One check, or a family of them."""

    def __init__(self, rule: Callable[..., Check], listing: Listing, *, of_proposal: bool) -> None:
        self._rule, self._of_proposal = remembered(rule), of_proposal
        self._each, self._when = listing.get("each"), listing.get("when")

    def _is_there(self, facts: Facts, year: Year, *member: object) -> bool:
        return self._each is None or member[0] in self._each(facts, year)

    def _on_a_day(self, facts: Facts, year: Year, *member: object) -> Check | None:
        """The verdict on all that those facts hold."""
        if not self._is_there(facts, year, *member):
            return None
        verdict = self._rule(facts, year, *member)
        if verdict.result == "not_applicable" and not has_a_proposal(facts, year):
            return verdict._replace(is_provisional=True)
        is_breach = verdict.result == "fail" or "rounding" in verdict.doubts
        if is_breach and self._of_proposal and not has_a_proposal(facts, year):
            detail = f"{year} has no proposal to judge. {verdict.detail}"
            unjudged = verdict.in_doubt("no proposal", detail, lacking_a_proposal(year))
            return unjudged._replace(is_provisional=True)
        return verdict

    def _is_listed(self, facts: Facts, year: Year, *member: object) -> object:
        return self._when is None or self._when(facts, year, *member)

    def each(self, facts: Facts, year: Year) -> Iterable[object]:
        """What was judged stays judged, even if it has since been retracted."""
        then = facts.as_known_at(proposed_at(facts, year))
        now, before = (self._each(at, year) if self._each else () for at in (facts, then))
        judged = (one for one in before if first_known(facts, year, self._on_a_day, one))
        return dict.fromkeys([*now, *judged])

    def when(self, facts: Facts, year: Year, *member: object) -> object:
        if self._is_listed(facts, year, *member):
            return True
        then = facts.as_known_at(proposed_at(facts, year))
        was_listed = self._is_there(then, year, *member) and self._is_listed(then, year, *member)
        return was_listed and first_known(facts, year, self._on_a_day, *member)

    def judge(self, facts: Facts, year: Year, *member: object) -> Check:
        priced = first_known(facts, year, self._on_a_day, *member)
        now = self._on_a_day(facts, year, *member)
        if priced is None:
            return cast(Check, now)
        then = priced.result._replace(judged_at=priced.moment)
        if then.margin:
            then = then._replace(margin=as_known(then.margin, priced.moment, now and now.margin))
        if now and now.result != then.result:
            then = then._replace(overtaken_by=now)
        today = [*now.figures, *now.unpriced] if now and then.result == "fail" else []
        since = events_behind(today, priced.moment)
        if late := [each for each in since if each not in priced.replies.events]:
            told = f"Not judged on what became known after {brief(priced.moment)}"
            then = then._replace(detail=f"{then.detail} {told}: {mentioned(late)}.")
        return then


def _declaring(name: str, label: str, options: Options, *, of_proposal: bool) -> Declaration:
    def declare(rule: Callable[..., Check]) -> Callable[..., Check]:
        listing = cast(Listing, {**options.pop("like", {}), **options})
        judged = _AsPriced(rule, listing, of_proposal=of_proposal)
        listing["when"] = judged.when
        if "each" in listing:
            listing["each"] = judged.each
        return check(name, label, like=listing)(wraps(rule)(partial(judged.judge)))

    return cast(Declaration, declare)


def priced_check(name: str, label: str, **options: Unpack[Options]) -> Declaration:
    """Declare the rule below as a check on what is recorded for a year."""
    return _declaring(name, label, options, of_proposal=False)


def proposal_check(name: str, label: str, **options: Unpack[Options]) -> Declaration:
    """Declare the rule below as a check on a proposal. A year that has none cannot fail it."""
    return _declaring(name, label, options, of_proposal=True)

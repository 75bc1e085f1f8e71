"""Trying a new formula on every year that it covers, before it is recorded."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice
from typing import cast

from ledger.cells.words import folded
from ledger.errors import Fault
from ledger.events import EVENT_TYPES
from ledger.events.audit import EventRetracted
from ledger.events.formulas import FormulaStated, InputSet
from ledger.events.revenue import DeterminationMade
from ledger.notation.tokens import Flaw, Reference
from ledger.reading.drafts import Draft
from ledger.years import Year, brief
from projections.catalogue import CHECKS, FIGURES
from projections.core import side
from projections.core.pricing import priced_at
from projections.facts import Facts
from projections.figure import walk
from projections.own.doubts import doubts
from projections.own.in_force import EVERY, every_formula, is_own, years_in_force, years_of
from projections.own.working import Outcome, for_figure
from projections.proposal.price_caps import services
from projections.wording import mentioned, some
from replay.recording.plan import Plan

_NEAR = 0.85
_EVERY_CAP = f"price_cap[{EVERY}]"


def _new(plan: Plan) -> list[tuple[Draft, FormulaStated]]:
    return [(draft, cast(FormulaStated, draft.event)) for draft in plan.of_type(FormulaStated)]


def _wrong_figure(stated: FormulaStated) -> str | None:
    name, kind = stated.figure, stated.parsed.kind
    open_names = FIGURES.names(only_open=True)
    offer = f"A formula may restate {', '.join(open_names)}, or define a name of your own."
    if kind == "none" and name != side.LIMIT:
        return f"only {side.LIMIT} can be none. For nothing, write 0."
    if name.endswith(f"[{EVERY}]") and name != _EVERY_CAP:
        return f"only {_EVERY_CAP} stands for many. Give the name."
    if not is_own(stated):
        return f"{name} is a figure. Give the check a name of its own." if kind == "check" else None
    if name.startswith("price_cap") and not FIGURES.entry(name) and "[" not in name:
        return f"name the service, as price_cap[NAME], or write {_EVERY_CAP} for every one."
    if FIGURES.entry(name) or name.partition("[")[0] in EVENT_TYPES:
        return f"{name} is closed to formulae. {offer}"
    if CHECKS.entry(name.removeprefix("margin.")):
        return f"{name} is a built-in check. {offer}"
    stem, bracket, _ = name.partition("[")
    # Determinations have a factor for most letters, so f_factor is no slip for s_factor.
    like = get_close_matches(stem + "[NAME]" * bool(bracket), open_names, 1, _NEAR)
    if kind == "figure" and like and not re.fullmatch("._factor", name):
        return f"there is no such figure. Did you mean {like[0]}? If not, use a more distinct name."
    if bracket and FIGURES.entry(stem):
        return f"{stem} is one figure for the whole network, so it takes no bracket. {offer}"
    return None


def _tried(facts: Facts, year: Year, stated: FormulaStated) -> Iterator[Outcome]:
    names = [stated.figure]
    if stated.figure == _EVERY_CAP:
        names = [f"price_cap[{each}]" for each in services(facts, year) or ["NAME"]]
    for name in names:
        outcome = for_figure(facts, year, stated, name)
        for reference, term in outcome.read:
            if (year, folded(name)) in (
                (each.heading.year, folded(each.name)) for each in walk([term]) if each.heading
            ):
                raise Flaw(reference.place, _circle(reference, name, year))
        yield outcome


def _circle(reference: Reference, name: str, year: Year) -> str:
    mend = f" For last year's, write {reference.whole_name}(t-1)." * (reference.year == 0)
    return f"through this, {name} for {year} would rest on itself, which is a cycle.{mend}"


def _flaw(facts: Facts, stated: FormulaStated, years: list[Year]) -> str | None:
    try:
        for year in years:
            list(_tried(facts, year, stated))
    except Flaw as flaw:
        return str(flaw)
    return None


def faults(plan: Plan) -> Iterator[Fault]:
    new = _new(plan)
    misnamed = [draft.fault("figure", why) for draft, each in new if (why := _wrong_figure(each))]
    yield from misnamed
    for draft, stated in [] if misnamed else new:
        if flaw := _flaw(plan.after.facts, stated, years_of(plan.after.facts, stated)):
            yield draft.fault("formula", flaw)


def warnings(plan: Plan) -> Iterator[str]:
    for draft, stated in _new(plan):
        if years := years_in_force(plan.after.facts, stated):
            for column, message in _doubts(plan, stated, years):
                yield str(draft.fault(column, message))
            facts = plan.after.facts
            ours = (d for y in years for e, d in doubts(facts, y) if e.position == stated.position)
            yield from (str(draft.fault("formula", doubt)) for doubt in islice(ours, 1))
    if plan.of_type(FormulaStated, InputSet, EventRetracted, DeterminationMade):
        before, after = plan.after.as_recorded().facts, plan.after.facts
        for stated in every_formula(after):
            flaw = not plan.draft_of(stated) and _flaw(after, stated, years_in_force(after, stated))
            if flaw and not _flaw(before, stated, years_in_force(before, stated)):
                yield f"{mentioned([stated])} can no longer be worked: {flaw}"


def _doubts(plan: Plan, stated: FormulaStated, years: list[Year]) -> Iterator[tuple[str, str]]:
    facts = plan.after.facts
    results = [each.result.figure for year in years for each in _tried(facts, year, stated)]
    if all(each.missing for each in results):
        lacks = some(results[0].missing)
        yield (
            "formula",
            f"it gives nothing yet. For {years[0]} it lacks: {lacks}.",
        )
    if len(years) > 1 and (fixed := next(filter(_is_fixed, stated.parsed.references), None)):
        yield "formula", f"{fixed.place.text} is the same in each of its years. Was (t-1) meant?"
    read = {folded(r.whole_name) for each in every_formula(facts) for r in each.parsed.references}
    if is_own(stated) and stated.parsed.kind == "figure" and folded(stated.figure) not in read:
        yield (
            "figure",
            f"{stated.figure} is a new figure that no formula reads, so it is not in TAR.",
        )
    replaced = plan.before.facts.standing(FormulaStated, stated.shelf[1]).get(stated.subject)
    if replaced and replaced.until > stated.until:
        yield (
            "last_year",
            f"it supersedes all of #{replaced.position}, which ran to {replaced.last_year}.",
        )
    if not is_own(stated) and (late := [y for y in years if _was_judged(facts, y, stated)]):
        kept = f"{late[-1]} was priced before {brief(stated.known_at)}, and keeps the rule then"
        yield "known_at", f"{kept} known. If this rule held already, give the day it was made."


def _was_judged(facts: Facts, year: Year, stated: FormulaStated) -> bool:
    """Whether another rule had already given the figure when the year was priced."""
    priced = priced_at(facts, year)
    if priced >= stated.known_at:
        return False
    then = FIGURES.find(facts.as_known_at(priced), year, stated.figure)
    return then is not None and then.value is not None


def _is_fixed(reference: Reference) -> bool:
    is_a_quarter = reference.name == "cpi_index" and (reference.which or "")[:1].isdigit()
    return is_a_quarter or isinstance(reference.year, str)

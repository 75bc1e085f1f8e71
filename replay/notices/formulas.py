"""What a new formula may not do as its author expects."""

from collections.abc import Iterator

from ledger.cells.words import folded
from ledger.events.audit import EventRetracted
from ledger.events.formulas import FormulaStated, InputSet
from ledger.events.revenue import DeterminationMade
from ledger.notation.tokens import Reference
from ledger.years import Year, brief
from projections.engine.as_priced import priced_at
from projections.engine.catalogue import FIGURES
from projections.engine.facts import Facts
from projections.engine.wording import mentioned, some
from projections.formulas.in_force import every_formula, is_own, years_in_force
from replay.notices.register import Remark, import_note
from replay.planning.formulas import Reach, flaw_in, new_formulas, results
from replay.planning.plan import Plan


@import_note(
    "formula-reach", "A new formula gives nothing, or does not reach as far as it may be meant to."
)
def reach(plan: Plan) -> Iterator[Remark]:
    for draft, stated in new_formulas(plan):
        if years := years_in_force(plan.after.facts, stated):
            yield from (
                Remark(text, draft, column) for column, text in _doubts(plan, stated, years)
            )


@import_note("formula-broken", "A formula that could be worked no longer can.")
def broken(plan: Plan) -> Iterator[Remark]:
    if plan.of_type(FormulaStated, InputSet, EventRetracted, DeterminationMade):
        before, after = plan.after.as_recorded().facts, plan.after.facts
        reach = Reach()
        for stated in every_formula(after):
            flaw = not plan.draft_of(stated) and flaw_in(
                after, stated, years_in_force(after, stated), reach
            )
            if flaw and not flaw_in(before, stated, years_in_force(before, stated), reach):
                yield Remark(f"{mentioned([stated])} can no longer be worked: {flaw}")


def _doubts(plan: Plan, stated: FormulaStated, years: list[Year]) -> Iterator[tuple[str, str]]:
    facts = plan.after.facts
    if all(each.missing for year in years for each in results(facts, year, stated)):
        lacks = some(next(results(facts, years[0], stated)).missing)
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

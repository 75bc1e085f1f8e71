"""A formula's amount adds to every item under another name, so one amount could count twice."""

from collections.abc import Iterator
from difflib import get_close_matches

from ledger.cells.words import folded
from ledger.events.formulas import FormulaStated
from ledger.events.revenue import AdjustmentDecided, IncentiveDecided, NamedAmount
from ledger.reading.aer.build_up import WHOLE_AMOUNTS
from projections.facts import Facts
from projections.own.in_force import every_formula, formula_for, years_in_force
from replay.present import display
from replay.recording.plan import Plan

_NEAR = 0.8
# The stem of a formula's figure, and the type of the items that it adds to.
_ADDS_TO: dict[str, type[NamedAmount]] = {
    "incentive": IncentiveDecided,
    "stpis": IncentiveDecided,
    "s_factor": IncentiveDecided,
    "adjustment": AdjustmentDecided,
}


def _may_hold_it(facts: Facts, stated: FormulaStated) -> Iterator[NamedAmount]:
    """The regulator's whole amount, and items named nearly as the formula is."""
    stem, _, which = stated.figure.partition("[")
    kind, name = _ADDS_TO.get(stem), folded(which[:-1] or stem)
    if kind is None:
        return
    for year in years_in_force(facts, stated):
        for item in facts.standing(kind, year).values():
            is_near = get_close_matches(name, [folded(item.name)], 1, _NEAR)
            is_restated = formula_for(facts, year, f"{kind.type}[{item.name}]")
            is_whole = item.name == WHOLE_AMOUNTS[kind.type]
            if item.value and (is_near or is_whole) and not is_restated:
                yield item


def warnings(plan: Plan) -> Iterator[str]:
    if not plan.of_type(FormulaStated, *_ADDS_TO.values()):
        return
    facts = plan.after.facts
    for stated in every_formula(facts):
        for item in _may_hold_it(facts, stated):
            if draft := plan.draft_of(stated) or plan.draft_of(item):
                message = (
                    f"the formula for {stated.figure} adds to {display.describe(item)}. If that "
                    "includes it, it counts twice: retract one of them."
                )
                yield str(draft.fault(None, message))
                break

"""Trying a new formula on every year that it covers, before it is recorded."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import reduce
from operator import or_
from typing import cast

from ledger import limits
from ledger.cells.words import folded
from ledger.errors import Fault
from ledger.events import EVENT_TYPES
from ledger.events.formulas import FormulaStated
from ledger.notation.tokens import Flaw, Reference
from ledger.reading.drafts import Draft
from ledger.years import Year
from projections.engine.catalogue import CHECKS, FIGURES
from projections.engine.facts import Facts
from projections.engine.figure import Figure
from projections.formulas.in_force import EVERY, is_own, years_of
from projections.formulas.working import Outcome, for_figure
from projections.workings import side_limit
from projections.workings.price_caps import services
from replay.planning.plan import Plan

_NEAR = 0.85
_EVERY_CAP = f"price_cap[{EVERY}]"


def new_formulas(plan: Plan) -> list[tuple[Draft, FormulaStated]]:
    return [(draft, cast(FormulaStated, draft.event)) for draft in plan.of_type(FormulaStated)]


def _wrong_figure(stated: FormulaStated) -> str | None:
    name, kind = stated.figure, stated.parsed.kind
    open_names = FIGURES.names(only_open=True)
    offer = f"A formula may restate {', '.join(open_names)}, or define a name of your own."
    if kind == "none" and name != side_limit.LIMIT:
        return f"only {side_limit.LIMIT} can be none. For nothing, write 0."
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
    like = get_close_matches(stem + ("[NAME]" if bracket else ""), open_names, 1, _NEAR)
    if kind == "figure" and like and not re.fullmatch("._factor", name):
        return f"there is no such figure. Did you mean {like[0]}? If not, use a more distinct name."
    if bracket and FIGURES.entry(stem):
        return f"{stem} is one figure for the whole network, so it takes no bracket. {offer}"
    return None


def _tried(facts: Facts, year: Year, stated: FormulaStated) -> Iterator[tuple[str, Outcome]]:
    names = [stated.figure]
    if stated.figure == _EVERY_CAP:
        names = [f"price_cap[{each}]" for each in services(facts, year) or ["NAME"]]
    return ((name, for_figure(facts, year, stated, name)) for name in names)


def results(facts: Facts, year: Year, stated: FormulaStated) -> Iterator[Figure]:
    return (outcome.result.figure for _, outcome in _tried(facts, year, stated))


class Reach:
    """Which named figures lie behind a figure. Each is a bit, so a long chain is walked once."""

    def __init__(self) -> None:
        self._bits: dict[tuple[Year, str], int] = {}
        self._behind: dict[Figure, int] = {}

    def _bit(self, year: Year, name: str) -> int:
        return 1 << self._bits.setdefault((year, folded(name)), len(self._bits))

    def leads_to(self, term: Figure, year: Year, name: str) -> bool:
        behind, waiting = self._behind, [term]
        while waiting:
            if unseen := [each for each in waiting[-1].operands if each not in behind]:
                waiting += unseen
            elif (figure := waiting.pop()) not in behind:
                own = [self._bit(figure.heading.year, figure.name)] if figure.heading else []
                parts = [*own, *(behind[each] for each in figure.operands if behind[each])]
                behind[figure] = reduce(or_, parts) if parts else 0
        return bool(behind[term] & self._bit(year, name))


def _circle(reference: Reference, name: str, year: Year) -> str:
    mend = f" For last year's, write {reference.whole_name}(t-1)." if reference.year == 0 else ""
    return f"through this, {name} for {year} would rest on itself, which is a cycle.{mend}"


def flaw_in(facts: Facts, stated: FormulaStated, years: list[Year], reach: Reach) -> str | None:
    try:
        for year in years:
            for name, outcome in _tried(facts, year, stated):
                for reference, term in outcome.read:
                    if reach.leads_to(term, year, name):
                        raise Flaw(reference.place, _circle(reference, name, year))
    except Flaw as flaw:
        return str(flaw)
    return None


def faults(plan: Plan) -> Iterator[Fault]:
    new = new_formulas(plan)
    misnamed = [draft.fault("figure", why) for draft, each in new if (why := _wrong_figure(each))]
    yield from misnamed
    facts, reach, steps = plan.after.facts, Reach(), 0
    for draft, stated in new:
        steps += len(stated.parsed.steps) * len(years_of(facts, stated))
        if steps > limits.FORMULA_STEPS:
            cause = f"the import is over the limit of {limits.FORMULA_STEPS:,} steps of formulae"
            yield draft.fault("last_year", f"{cause}, counted in each year. Give fewer years.")
            return
    for draft, stated in [] if misnamed else new:
        if flaw := flaw_in(facts, stated, years_of(facts, stated), reach):
            yield draft.fault("formula", flaw)

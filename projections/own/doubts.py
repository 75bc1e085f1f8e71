"""Where a network's own formula can be worked, but its result looks like a slip."""

from collections.abc import Iterator

from ledger.events.formulas import FormulaStated
from ledger.years import Year
from projections import operations, usual
from projections.catalogue import FIGURES
from projections.facts import Facts
from projections.figure import Figure
from projections.own.in_force import formulas
from projections.own.working import restated

_ALIKE = operations.ADD, operations.SUBTRACT, operations.LEAST, operations.GREATEST
_SMALL = 10_000


def _of_its_size(facts: Facts, year: Year, name: str, result: Figure) -> Iterator[str]:
    if result.value is None:
        return
    if name in usual.RATES and name != "stpis":
        low, high = usual.RATES[name]
        if not low <= result.value * 100 <= high:
            yield f"is outside the usual {low}% to {high}%. Check for a missing − 1 or % sign."
    elif name.endswith("annual_revenue"):
        before = FIGURES.find(facts, year - 1, name)
        sizes = sorted(map(abs, (result.value, (before and before.value) or result.value)))
        if sizes[1] > sizes[0] * usual.JUMP:
            yield "is far from last year's. A plain number is in dollars: write millions as $1.5m."


def _of_its_terms(year: Year, result: Figure) -> Iterator[str]:
    steps = list(_own_steps(result))
    for step in steps:
        plain = [each.value for each in step.operands if each.value and _is_plain(each)]
        amounts = [abs(e.value) for e in step.operands if e.value and _is_dollars(e)]
        is_sum = step.operation in _ALIKE
        if is_sum and plain and amounts and min(map(abs, plain)) * _SMALL < max(amounts):
            yield "takes a small plain number as dollars. Write it as $1500, or $1.5m."
            break
    inputs = (each.recorded for step in steps for each in step.operands if each.recorded)
    if year.kind == "half" and any(each.unit.endswith("/year") for each in inputs):
        yield "counts a price by the year in full. Give the half year a formula that halves it."


def _is_plain(term: Figure) -> bool:
    return isinstance(term.written, str) and not (term.operation or term.written.startswith("$"))


def _is_dollars(term: Figure) -> bool:
    return term.unit == "$" and bool(term.heading or term.recorded)


def _own_steps(step: Figure) -> Iterator[Figure]:
    yield step
    for operand in step.operands:
        if not operand.heading:
            yield from _own_steps(operand)


def doubts(facts: Facts, year: Year) -> Iterator[tuple[FormulaStated, str]]:
    """None holds an amount, so any role may see it."""
    for name, stated in formulas(facts, year).items():
        if not name.endswith("[*]") and (result := restated(facts, year, stated.figure)):
            for doubt in (*_of_its_size(facts, year, name, result), *_of_its_terms(year, result)):
                yield stated, f"For {year}, the formula for {stated.figure} {doubt}"

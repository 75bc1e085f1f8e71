"""Where a network's own formula can be worked, but its result looks like a slip."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import chain

from ledger.events.formulas import FormulaStated
from ledger.units import FRACTION, measure
from ledger.years import Year
from projections.engine import operations
from projections.engine.catalogue import FIGURES
from projections.engine.facts import Facts
from projections.engine.figure import Figure
from projections.formulas.dimensions import NUMBER, UNTOLD
from projections.formulas.in_force import formula_for, formulas
from projections.formulas.working import restated
from projections.inputs.values import is_unlike_last_year
from projections.notices import usual
from projections.notices.register import Found, note

_LIMITS = operations.LEAST, operations.GREATEST
_ALIKE = operations.ADD, operations.SUBTRACT, *_LIMITS
_ROUNDINGS = operations.ROUND, operations.ROUND_DOWN
_SMALL, _NEAR = 10_000, Decimal("1.25")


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
        elif before and before.value and is_unlike_last_year(year) and sizes[1] < sizes[0] * _NEAR:
            yield f"gives {year.months} months about what it gave {(year - 1).months}. Scale it."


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


def _of_its_units(name: str, result: Figure) -> Iterator[str]:
    """An input is first put in dollars, kWh and the like, whatever unit it was recorded in."""
    entry, steps = FIGURES.entry(name), list(_own_steps(result))
    is_money = entry is not None and entry.is_open and entry.unit == "$"
    # A plain number then stands for a price.
    lacks_dollars = is_money and result.unit not in (NUMBER, UNTOLD) and "$" not in result.unit
    if lacks_dollars and result.unit == FRACTION and -1 < (result.value or 1) < 1:
        yield "gives a rate, which is taken as so many dollars. Multiply it by an amount."
    beside_a_number = list(steps) if lacks_dollars else []
    for step in steps:
        has_a_plain_limit = step.operation in _LIMITS and any(
            each.value and _is_plain(each) for each in step.operands
        )
        if step.operation in _ROUNDINGS or has_a_plain_limit:
            beside_a_number += step.operands
    for term in beside_a_number:
        if term.recorded and term.unit != FRACTION and measure(term.recorded.unit).scale != 1:
            yield (
                f"takes #{term.recorded.event.position} in {term.unit}, not the "
                f"{term.recorded.unit} recorded. Check that its plain numbers allow for that."
            )
            return


def _of_its_s_factor(facts: Facts, year: Year, name: str, result: Figure) -> Iterator[str]:
    read = (each for step in _own_steps(result) for each in step.operands if each.heading)
    has_s = any(
        e.name == "s_factor" and e.value and e.heading and e.heading.year == year for e in read
    )
    if name == "annual_revenue" and has_s and not formula_for(facts, year, "stpis"):
        yield "has the year's S factor in it, and stpis adds that again. Leave it out."


def _is_plain(term: Figure) -> bool:
    return isinstance(term.written, str) and not (term.operation or term.written.startswith("$"))


def _is_dollars(term: Figure) -> bool:
    return term.unit == "$" and bool(term.heading or term.recorded)


def _own_steps(step: Figure) -> Iterator[Figure]:
    yield step
    for operand in step.operands:
        if not operand.heading:
            yield from _own_steps(operand)


@note("unusual-formula", "A network's own formula gives what looks like a slip.", (FormulaStated,))
def doubts(facts: Facts, year: Year) -> Iterator[Found]:
    for name, stated in formulas(facts, year).items():
        if not name.endswith("[*]") and (result := restated(facts, year, stated.figure)):
            found = chain(
                _of_its_size(facts, year, name, result),
                _of_its_terms(year, result),
                _of_its_units(name, result),
                _of_its_s_factor(facts, year, name, result),
            )
            if told := " It ".join(found):
                yield Found(f"For {year}, the formula for {stated.figure} {told}", [stated])

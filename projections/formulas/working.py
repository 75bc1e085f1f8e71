"""Working a formula's steps into the same graph of figures that the built-in rules make."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ledger import limits
from ledger.cells.words import folded
from ledger.events.formulas import FormulaStated
from ledger.events.revenue import CpiIndexPublished
from ledger.notation.parser import Apply, Formula
from ledger.notation.tokens import Flaw, Number, Reference
from ledger.units import measure
from ledger.years import Year
from projections.engine import operations
from projections.engine.catalogue import FIGURES
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import (
    NOT_APPLICABLE,
    Figure,
    constant,
    events_behind,
    needing,
    share_of,
    unknown,
    walk,
    work,
)
from projections.formulas.dimensions import BARE, RATE, UNTOLD, Dimension, dimension_of
from projections.formulas.in_force import EVERY, formula_for
from projections.formulas.indices import INDEX
from projections.formulas.references import Instead, Reader

_ALIKE = {
    "+": operations.ADD,
    "-": operations.SUBTRACT,
    ">=": operations.SUBTRACT,
    "<=": operations.SUBTRACT,
    "min": operations.LEAST,
    "max": operations.GREATEST,
}
_ROUNDINGS = {"round": operations.ROUND, "round_down": operations.ROUND_DOWN}
_OF_NUMBERS = {"": BARE, "%": RATE, "$": Dimension({"$": 1})}
_HALF = Decimal("0.5")


class Term(NamedTuple):
    figure: Figure
    dimension: Dimension | None  # None until a missing input shows it

    @property
    def is_bare(self) -> bool:
        return bool(self.dimension and self.dimension.is_bare)


class Outcome(NamedTuple):
    result: Term
    read: list[tuple[Reference, Figure]]


def work_out(
    facts: Facts, year: Year, formula: Formula, service: str | None = None, instead: Instead = ()
) -> Outcome:
    """Raises a Flaw for what no further input could mend."""
    reader, read = Reader(facts, year, formula, service, instead), []
    results: list[Term] = []
    for step in formula.steps:
        if isinstance(step, Number):
            number = replace(constant(step.value), written=step.place.text)
            results.append(Term(number, _OF_NUMBERS[step.unit]))
        elif isinstance(step, Reference):
            read.append((step, found := reader(step)))
            results.append(Term(found, dimension_of(found.unit)))
        else:
            results[-step.taking :] = [_applied(step, results[-step.taking :])]
    result = results[0] if results else Term(NOT_APPLICABLE, None)
    if len(bases := _bases(read)) > 1:
        absent = f"cpi_index on one base for {year}, and not on both {' and '.join(bases)}"
        result = result._replace(figure=needing(result.figure, absent))
    return Outcome(result, read)


def _bases(read: Sequence[tuple[Reference, Figure]]) -> list[str]:
    """A sum of indices kept as a figure of its own may be on another base than last year's."""
    chosen = (
        found for each, found in read if found.unit == INDEX and "," not in (each.which or "")
    )
    return sorted({e.base for e in events_behind(chosen) if isinstance(e, CpiIndexPublished)})


def _applied(step: Apply, terms: Sequence[Term]) -> Term:
    result = _arithmetic(step, terms)
    value = result.figure.value
    if value is None and all(term.is_bare and term.figure.value is not None for term in terms):
        raise Flaw(step.place, "these numbers give no result. Check for a nil or a negative.")
    if value and not (value.is_finite() and abs(value.adjusted()) <= limits.RESULT_DIGITS):
        digits = f"more than {limits.RESULT_DIGITS} digits from the point"
        raise Flaw(step.place, f"the result is {digits}. Check the numbers.")
    return result


def _arithmetic(step: Apply, terms: Sequence[Term]) -> Term:
    (first, dimension), figures = terms[0], [term.figure for term in terms]
    if step.symbol in _ROUNDINGS:
        return Term(work(_ROUNDINGS[step.symbol], first, _places(step, terms)), dimension)
    if step.symbol == "sqrt":
        return Term(work(operations.ROOT, first), dimension and dimension.raised(_HALF))
    if len(terms) == 1:
        return Term(-first if step.symbol == "-" else first, dimension)
    if step.symbol in _ALIKE:
        in_order = figures[::-1] if step.symbol == "<=" else figures
        return Term(work(_ALIKE[step.symbol], *in_order), _shared(step, terms))
    second, other = terms[1]
    if step.symbol == "*":
        return Term(first * second, dimension and other and dimension.times(other))
    if step.symbol == "/":
        # As in the built-in side constraint, nil is nil of any total of dollars.
        quotient = share_of(first, second) if second.name == "side.prior" else first / second
        return Term(quotient, dimension and other and dimension.times(other.raised(-1)))
    return _power(step, terms[0], terms[1])


def _shared(step: Apply, terms: Sequence[Term]) -> Dimension | None:
    told = [term.dimension for term in terms if term.dimension and not term.is_bare]
    for other in told[1:]:
        if not other.adds_to(told[0]):
            verb = "added to or taken from" if step.symbol in "+-" else "compared with"
            mend = (
                "Write an amount with its sign, as $1500."
                if other.is_scaled or told[0].is_scaled
                else ""
            )
            mend = mend or "Check the brackets, and each input's unit."
            raise Flaw(step.place, f"{other} cannot be {verb} {told[0]}. {mend}")
    if told and told[0].powers.keys() - {"$"} and any(t.is_bare and t.figure.value for t in terms):
        units = {each.recorded.unit for each in walk(t.figure for t in terms) if each.recorded}
        if any(measure(unit).scale != 1 for unit in units - {"%"}):
            cause = f"a plain number here would be in {told[0]}, which is not the unit recorded."
            raise Flaw(step.place, f"{cause} Record it as an input, with its own unit.")
    if not told:
        return BARE if all(term.is_bare for term in terms) else None
    return told[0]._replace(is_scaled=all(each.is_scaled for each in told))


def _places(step: Apply, terms: Sequence[Term]) -> int:
    places = terms[1].figure.value if terms[1:] else Decimal(0)
    is_plain = all(term.is_bare for term in terms[1:])
    if not is_plain or places is None or places != int(places) or abs(places) > limits.WHOLE_DIGITS:
        most = limits.WHOLE_DIGITS
        raise Flaw(step.place, f"give the decimals as a whole number from -{most} to {most}.")
    return int(places)


def _power(step: Apply, base: Term, exponent: Term) -> Term:
    power, dimension = exponent.figure.value, base.dimension
    if exponent.dimension and "$" in exponent.dimension.powers:
        raise Flaw(step.place, "nothing can be raised to a power of dollars. Check the brackets.")
    if power is not None and abs(power) > limits.EXPONENT:
        raise Flaw(step.place, f"a power is from -{limits.EXPONENT} to {limits.EXPONENT}.")
    if dimension and dimension.powers:
        dimension = None if power is None else dimension.raised(power)
    return Term(base.figure**exponent.figure, dimension)


def for_figure(
    facts: Facts, year: Year, stated: FormulaStated, name: str, instead: Instead = ()
) -> Outcome:
    service = name.partition("[")[2][:-1] if stated.figure.endswith(f"[{EVERY}]") else None
    outcome = work_out(facts, year, stated.parsed, service, instead)
    entry, gives = FIGURES.entry(name), outcome.result.dimension
    wanted = dimension_of(entry.unit) if entry and entry.is_open else None
    is_a_daily_cap = name.startswith("price_cap[") and gives is not None and gives.unit == "$/day"
    if wanted and gives and not (gives.serves_as(wanted) or is_a_daily_cap):
        mend = "For a factor, restate s_factor." if name == "stpis" else "Check each input's unit."
        raise Flaw(None, f"it gives {gives}, and {stated.figure} is {wanted}. {mend}")
    return outcome


def _is_for_auditors(term: Figure) -> bool:
    return term.is_for_auditors or not term.heading


@remembered
def restated(facts: Facts, year: Year, name: str, instead: Instead = ()) -> Figure | None:
    """What the network's own formula gives for a figure, or None if it has none."""
    stated = formula_for(facts, year, name)
    if stated is None:
        return None

    def attempt() -> Outcome:
        try:
            return for_figure(facts, year, stated, name, instead)
        except Flaw as flaw:
            return _failed(stated, year, f"in place of #{stated.position}, as {flaw}".rstrip("."))

    outcome = facts.unless_circular((year, folded(name), instead), attempt)
    (figure, dimension), read = outcome or _failed(stated, year, "that does not rest on itself")
    is_secret = stated.parsed.kind == "check" and any(_is_for_auditors(each) for _, each in read)
    return replace(
        work(operations.AS_STATED, figure),
        unit=dimension.unit if dimension else UNTOLD,
        basis=figure.basis or (None if figure.value is None or figure.is_assumed else "approved"),
        confidential=figure.confidential or is_secret or bool(stated.confidential),
        stated_by=stated,
    )


def _failed(stated: FormulaStated, year: Year, why: str) -> Outcome:
    return Outcome(Term(unknown(f"{lacking(FormulaStated, year, stated.figure)} {why}"), None), [])

"""Which of a network's formulae holds in a year."""

from ledger.cells.words import folded
from ledger.events.formulas import FormulaStated
from ledger.years import Year
from projections.engine.catalogue import FIGURES
from projections.engine.facts import Facts, remembered

EVERY = "*"  # in a bracket, for each service


@remembered
def every_formula(facts: Facts) -> list[FormulaStated]:
    """Those that stand. Of two for one figure and year, the one listed later counts."""
    standing = (
        each
        for first in facts.years(FormulaStated)
        for each in facts.standing(FormulaStated, first).values()
    )
    return sorted(standing, key=lambda each: (each.known_at, each.shelf, each.position))


@remembered
def formulas(facts: Facts, year: Year) -> dict[str, FormulaStated]:
    """By the figure's name, in lower case."""
    return {folded(each.figure): each for each in every_formula(facts) if each.covers_year(year)}


def formula_for(facts: Facts, year: Year, name: str) -> FormulaStated | None:
    in_force = formulas(facts, year)
    stem, bracket, _ = folded(name).partition("[")
    return in_force.get(folded(name)) or in_force.get(f"{stem}{bracket}{EVERY}]")


def names_restated(facts: Facts, year: Year, family: str) -> list[str]:
    """What is in the bracket of each, as in adjustment[Licence fee]."""
    named = (each.figure.partition("[") for each in formulas(facts, year).values())
    return [rest[:-1] for stem, _, rest in named if stem == family and rest[:-1] not in (EVERY, "")]


def is_own(formula: FormulaStated) -> bool:
    """Whether it defines a figure or a check, and restates none."""
    entry = FIGURES.entry(formula.figure)
    return not (entry and entry.is_open)


def years_of(facts: Facts, formula: FormulaStated) -> list[Year]:
    return facts.year(formula.year).through(formula.until)


def years_in_force(facts: Facts, formula: FormulaStated) -> list[Year]:
    winners = (
        (y, formulas(facts, y).get(folded(formula.figure))) for y in years_of(facts, formula)
    )
    return [year for year, winner in winners if winner and winner.position == formula.position]

"""The figures and checks that a network defines for itself."""

from ledger.cells.words import folded
from ledger.years import Year
from projections.checks.judging import priced_check
from projections.engine.catalogue import OWN, Cited, figure, own_clause, public
from projections.engine.check import TO_THE_CENT, Check, Requirement
from projections.engine.facts import Facts
from projections.engine.figure import unknown
from projections.formulas.dimensions import UNTOLD
from projections.formulas.in_force import formulas, is_own
from projections.formulas.working import restated


def _defined(facts: Facts, year: Year, kind: str) -> list[str]:
    in_force = formulas(facts, year).values()
    return [each.figure for each in in_force if each.parsed.kind == kind and is_own(each)]


def own_figures(facts: Facts, year: Year) -> list[str]:
    return _defined(facts, year, "figure")


@figure(OWN, OWN, UNTOLD, each=own_figures, listed_in=("show",))
def own_figure(facts: Facts, year: Year, name: str) -> Cited:
    worked = restated(facts, year, name) or unknown()
    return Cited(worked, unit=worked.unit)


@priced_check(OWN, OWN, each=lambda facts, year: _defined(facts, year, "check"), **public("show"))
def own_check(facts: Facts, year: Year, name: str) -> Check:
    stated, room = formulas(facts, year)[folded(name)], restated(facts, year, name) or unknown()
    rule = Requirement(own_clause(stated), label=stated.label or name)
    breach = "It is not met." if stated.confidential else f"It requires {stated.formula}."
    return rule.by_margin(room, room.unit, breach, places=TO_THE_CENT if room.unit == "$" else None)

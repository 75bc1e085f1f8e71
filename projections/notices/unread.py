"""The inputs that a network's own formulae leave unread, and the formulae that never apply."""

from collections.abc import Iterator

from ledger.cells.words import folded
from ledger.events.base import Event, Valued
from ledger.events.formulas import FormulaStated, InputSet
from ledger.events.revenue import RealWaccSet, StpisDecided, StpisEarned, XFactorSet
from ledger.events.services import ServiceAdjustmentDecided, ServiceXFactorSet
from ledger.years import Year
from projections.engine.catalogue import FIGURES
from projections.engine.facts import Facts, remembered
from projections.engine.figure import Figure, events_behind
from projections.formulas.in_force import (
    EVERY,
    every_formula,
    formula_for,
    formulas,
    years_in_force,
)
from projections.formulas.working import restated
from projections.inputs.stpis import APPLIES_AFTER
from projections.inputs.tariff_revenue import is_constrained
from projections.workings import side_limit
from projections.workings.allowance import stpis_in
from projections.workings.price_caps import own_price_cap, services

# What the rulebook's own formulae read.
DISPLACEABLE: tuple[type[Valued], ...] = (
    *(XFactorSet, RealWaccSet, StpisDecided, StpisEarned),
    *(ServiceXFactorSet, ServiceAdjustmentDecided),
)


def results(facts: Facts, year: Year) -> Iterator[Figure]:
    for name, stated in formulas(facts, year).items():
        if name.endswith(f"[{EVERY}]"):
            yield from filter(None, (own_price_cap(facts, year, s) for s in services(facts, year)))
        else:
            yield from filter(None, [restated(facts, year, stated.figure)])


@remembered
def _positions_read(facts: Facts, year: Year) -> set[int]:
    return {event.position for event in events_behind(results(facts, year))}


def is_read(facts: Facts, year: Year, event: Event) -> bool:
    return event.position in _positions_read(facts, year)


def _feeds(event: Valued) -> list[str]:
    if isinstance(event, XFactorSet):
        return (
            [f"{event.account}.annual_revenue"]
            if event.account
            else ["annual_revenue", side_limit.LIMIT]
        )
    if isinstance(event, ServiceXFactorSet | ServiceAdjustmentDecided):
        return [f"price_cap[{event.name}]"]
    return ["wacc"] if isinstance(event, RealWaccSet) else ["stpis", "s_factor"]


def _displaced(facts: Facts, year: Year) -> Iterator[tuple[Event, str]]:
    for event in (each for kind in DISPLACEABLE for each in facts.standing(kind, year).values()):
        fed_in, names = (
            year + (APPLIES_AFTER if isinstance(event, StpisEarned) else 0),
            _feeds(event),
        )
        own = next(filter(None, (formula_for(facts, fed_in, name) for name in names)), None)
        if own and not is_read(facts, fed_in, event):
            if own.figure == "stpis" and stpis_in(facts, fed_in) == "I":
                names = ["stpis"]  # only in AR does its S factor go on to next year
            fed = filter(None, (FIGURES.find(facts, fed_in, name) for name in names))
            if event.position not in {each.position for each in events_behind(fed)}:
                yield event, f"the formula at #{own.position} gives {own.figure} without it."


@remembered
def _inputs_named(facts: Facts) -> set[tuple[int, str]]:
    return {
        (
            year + each.year if isinstance(each.year, int) else Year.of(each.year),
            folded(each.which or ""),
        )
        for stated in every_formula(facts)
        for year in years_in_force(facts, stated)
        for each in stated.parsed.references
        if each.name == InputSet.type
    }


def unread(facts: Facts, year: Year) -> Iterator[tuple[Event, str]]:
    if every_formula(facts):
        yield from _displaced(facts, year)
    for event in facts.standing(InputSet, year).values():
        if not {(year, folded(event.name)), (year, EVERY)} & _inputs_named(facts):
            yield event, f"no formula reads that input for {year}."
    for stated in facts.standing(FormulaStated, year).values():
        years = years_in_force(facts, stated)
        if not years:
            rival = formulas(facts, year)[folded(stated.figure)]
            yield stated, f"#{rival.position} became known later, and holds for its years."
        elif stated.figure == side_limit.LIMIT and not any(is_constrained(facts, y) for y in years):
            yield stated, "no side constraint applies in a period's first year."

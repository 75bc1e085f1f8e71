"""Each tariff class's rise is within the side limit."""

from ledger.units import FRACTION
from ledger.years import Year
from projections.checks.judging import proposal_check
from projections.determination import clause_on, determination
from projections.engine.catalogue import own_clause, public
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts
from projections.engine.figure import Figure, greatest, least
from projections.engine.stage import FORECAST
from projections.formulas.in_force import formula_for
from projections.inputs.tariff_revenue import (
    class_terms,
    is_constrained,
    is_worked_from_prices,
    prior_revenue,
    proposed_revenue,
    tariff_classes,
)
from projections.workings import side_limit
from projections.workings.side_limit import LIMIT

PARTLY_KNOWN_READING = (
    "The limit depends on all classes' revenue at last year's prices. While part of that is "
    "unknown, a class is judged only if the verdict holds for any such part above nil, and its "
    "margin is the nearest to nil that it could be."
)
_MEND = "Lower this class's DUoS prices; see headroom."


def has_moved_since_pricing(facts: Facts, year: Year) -> bool:
    """Whether the limit, last year's prices or a verdict is no longer what it was as priced."""
    classes = tariff_classes(facts, year) if is_constrained(facts, year) else []
    return any(
        side_limit.prior_as_priced(facts, year, each).value
        != prior_revenue(facts, year, each).value
        or side_limit.permissible_as_priced(facts, year).value
        != side_limit.permissible(facts, year).value
        or side_constraint(facts, year, each).overtaken_by
        for each in classes
    )


def _certain_room(facts: Facts, year: Year, rise: Figure) -> Figure | None:
    """The room left, where the verdict is the same whatever the unknown tariffs would have paid."""
    decided = determination(facts, year)
    known = [
        term
        for each in tariff_classes(facts, year)
        for term in class_terms(facts, year, each, "prior", FORECAST)
        if term.value is not None
    ]
    if decided is None or not known or not side_limit.is_the_rulebooks(facts, year):
        return None
    rooms = [
        side_limit.limit_for(facts, year, decided, prior) - rise
        for prior in (facts.pooled(known), None)
    ]
    worst, best = least(*rooms), greatest(*rooms)
    if worst.value is None or best.value is None:
        return None
    return worst if worst.value >= 0 else best if best.value < 0 else None


def _judged(facts: Facts, year: Year, rise: Figure, *, exact: bool = False) -> Check:
    own = formula_for(facts, year, LIMIT) if is_constrained(facts, year) else None
    rule = Requirement(own_clause(own) if own else clause_on(facts, year, "side"))
    if why := side_limit.why_no_limit(facts, year):
        return rule.does_not_apply(why)._replace(grounds=(side_limit.permissible(facts, year),))
    room = side_limit.permissible_as_priced(facts, year) - rise
    if (
        room.value is None
        and rise.value is not None
        and (certain := _certain_room(facts, year, rise))
    ):
        rule, room = rule._replace(reading=PARTLY_KNOWN_READING), certain
    verdict = rule.by_margin(room, FRACTION, _MEND, exact=exact)
    return verdict._replace(unpriced=(side_limit.permissible(facts, year),))


@proposal_check(
    "side_constraint[{tariff_class}]",
    "{tariff_class} is within its side constraint",
    each=tariff_classes,
    **public("show"),
)
def side_constraint(facts: Facts, year: Year, tariff_class: str) -> Check:
    exact = is_worked_from_prices(proposed_revenue(facts, year, tariff_class))
    return _judged(facts, year, side_limit.change(facts, year, tariff_class), exact=exact)


@proposal_check(
    "side_constraint",
    "Each class is within its side constraint",
    when=lambda facts, year: not tariff_classes(facts, year),
    **public("show"),
)
def side_constraint_with_no_classes(facts: Facts, year: Year) -> Check:
    return _judged(facts, year, side_limit.overall_change(facts, year))

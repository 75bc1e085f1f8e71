"""The side constraint on each tariff class's DUoS revenue."""

from collections.abc import Iterator
from dataclasses import replace

from ledger.events.formulas import FormulaStated
from ledger.events.regulator import WHOLE_AMOUNTS
from ledger.events.tariffs import ClassRevenueForecast, PriceSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.account import DUOS
from projections.as_priced import as_priced
from projections.catalogue import Cited, figure, own_clause, public
from projections.check import Check, Requirement
from projections.core.accounts import opening, true_up
from projections.core.allowance import (
    adjustments,
    annual_revenue,
    escalated,
    has_an_amount,
    incentives,
    pass_throughs,
    stpis,
    stpis_in,
)
from projections.core.determination import (
    Determination,
    cite,
    clause_on,
    determination,
    no_determination,
)
from projections.core.flows import begun_by
from projections.core.inputs import is_unlike_last_year, x_factor
from projections.core.judging import proposal_check
from projections.core.named_amounts import INCENTIVES
from projections.core.nil_opening import NOTHING_BROUGHT_FORWARD
from projections.core.priced import (
    class_terms,
    is_constrained,
    is_worked_from_prices,
    prior_revenue,
    proposed_revenue,
    tariff_classes,
)
from projections.core.pricing import has_a_proposal
from projections.core.stpis import s_factor
from projections.core.tar import (
    annual_revenue_as_priced,
    factor_b,
    factor_i,
    has_tar,
    part_as_priced,
    tar_as_priced,
)
from projections.facts import Facts, lacking, remembered
from projections.figure import (
    NOT_APPLICABLE,
    Figure,
    constant,
    greatest,
    least,
    share_of,
    total,
    unknown,
)
from projections.own.in_force import formula_for
from projections.own.working import restated
from projections.stage import FORECAST

TWICE_READING = "With both S and I as terms, this rulebook counts a STPIS factor in each."
AMOUNT_READING = "A STPIS amount counts as the factor S that it is of annual revenue."
QUANTITY_ADJUSTED_READING = (
    "No source here prints the quantity-adjusted form. Check it against your determination."
)
PARTLY_KNOWN_READING = (
    "The limit depends on all classes' revenue at last year's prices. While part of that is "
    "unknown, a class is judged only if the verdict holds for any such part above nil, and its "
    "margin is the nearest to nil that it could be."
)
FIRST_YEAR = "This is the first year of the period."
LIMIT = "side.permissible"
_MEND = "Lower this class's DUoS prices; see headroom."
TERMS = {"I": factor_i, "B": factor_b, "C": pass_throughs}


def _has_classes(facts: Facts, year: Year) -> bool:
    return is_constrained(facts, year) and bool(tariff_classes(facts, year))


def _all_classes(year: Year, by_class: list[Figure]) -> Figure:
    absent = f"{lacking(PriceSet, year, 'duos')} with quantities, or {ClassRevenueForecast.type}"
    return total(by_class, unknown(absent))


@figure("side.prior", "All classes at last year's prices", when=_has_classes, **public("show"))
def all_at_prior_prices(facts: Facts, year: Year) -> Figure:
    return _all_classes(
        year, [prior_revenue(facts, year, each) for each in tariff_classes(facts, year)]
    )


@figure("side.proposed", "All classes at this year's prices", when=_has_classes, **public("show"))
def all_at_proposed_prices(facts: Facts, year: Year) -> Figure:
    return _all_classes(
        year, [proposed_revenue(facts, year, each) for each in tariff_classes(facts, year)]
    )


def _change(facts: Facts, year: Year, proposed: Figure, prior: Figure) -> Cited:
    ratio = proposed / prior - 1 if is_constrained(facts, year) else NOT_APPLICABLE
    return cite(ratio, facts, year, "side")


@figure(
    "side.change[{tariff_class}]",
    "Change in revenue from {tariff_class}",
    FRACTION,
    each=tariff_classes,
    **public("show", "headroom"),
)
def change(facts: Facts, year: Year, tariff_class: str) -> Cited:
    proposed = proposed_revenue(facts, year, tariff_class)
    return _change(facts, year, proposed, prior_revenue(facts, year, tariff_class))


@figure(
    "side.change",
    "Change in revenue from all classes",
    FRACTION,
    when=_has_classes,
    **public("show"),
)
def overall_change(facts: Facts, year: Year) -> Cited:
    return _change(
        facts, year, all_at_proposed_prices(facts, year), all_at_prior_prices(facts, year)
    )


def _is_quantity_adjusted(decided: Determination) -> bool:
    return decided.setting("side_form") == "quantity-adjusted"


def _letters(decided: Determination) -> list[str]:
    return (
        list("IBC")
        if _is_quantity_adjusted(decided)
        else str(decided.setting("side_terms")).split()
    )


def changing_terms(facts: Facts, year: Year) -> list[str]:
    decided = determination(facts, year)
    if decided is None or not is_constrained(facts, year):
        return []
    if own := formula_for(facts, year, LIMIT):
        read = {each.whole_name.casefold() for each in own.parsed.references}
        return [letter for letter in TERMS if f"side.increment[{letter.lower()}]" in read]
    return [letter for letter in _letters(decided) if letter in TERMS]


def _last_years(facts: Facts, year: Year, amount: Figure) -> Figure:
    """Where last year has no account, the nil taken for its true-up is only a note."""
    if amount.questions and not begun_by(facts, year - 1, DUOS):
        others = (each for each in amount.questions if each.topic is not NOTHING_BROUGHT_FORWARD)
        return replace(amount, questions=tuple(others))
    return amount


@figure(
    "side.increment[{letter}]",
    "Change in {letter} on last year's as priced",
    each=lambda facts, year: TERMS,
)
def increment(facts: Facts, year: Year, letter: str) -> Figure:
    last = _last_years(facts, year, part_as_priced(facts, year - 1, TERMS[letter]))
    return TERMS[letter](facts, year) - last


def counts_an_amount_as_s(facts: Facts, year: Year) -> bool:
    """Where STPIS is in I, an amount is counted there."""
    return stpis_in(facts, year) == "AR" and has_an_amount(facts, year)


def _s_term(facts: Facts, year: Year) -> Figure:
    if counts_an_amount_as_s(facts, year) or formula_for(facts, year, "stpis"):
        return stpis(facts, year) / annual_revenue(facts, year)
    return s_factor(facts, year)


def _limit(facts: Facts, year: Year, decided: Determination, prior: Figure | None) -> Figure:
    """The limit for a given revenue at last year's prices. None is a revenue without bound."""
    margin = 1 + decided.number("side_margin")
    growth = escalated(facts, year, margin, least(x_factor(facts, year), 0))
    changes = [increment(facts, year, letter) for letter in changing_terms(facts, year)]
    if _is_quantity_adjusted(decided):
        growth_allowed = (growth - 1) * annual_revenue_as_priced(facts, year - 1)
        allowed = total(
            [growth_allowed, *changes, _last_years(facts, year, tar_as_priced(facts, year - 1))]
        )
        return allowed / prior - 1 if prior else constant(-1)
    if "S" in _letters(decided):
        growth *= 1 + _s_term(facts, year)
    return growth + share_of(total(changes), prior) - 1 if changes and prior else growth - 1


def why_no_limit(facts: Facts, year: Year) -> str | None:
    if not is_constrained(facts, year):
        return FIRST_YEAR
    own = formula_for(facts, year, LIMIT)
    is_waived = own and own.parsed.kind == "none"
    return f"The formula at #{own.position} says that none applies." if own and is_waived else None


def has_limit(facts: Facts, year: Year, *_: object) -> bool:
    return why_no_limit(facts, year) is None


def _is_the_rulebooks(facts: Facts, year: Year) -> bool:
    return not (formula_for(facts, year, LIMIT) or is_unlike_last_year(year))


@figure(LIMIT, "Permissible change", FRACTION, is_open=True, **public("show", "headroom"))
def permissible(facts: Facts, year: Year) -> Cited:
    decided, reading = determination(facts, year), ""
    if decided is None:
        limit = no_determination(year)
    elif not is_constrained(facts, year):
        limit = NOT_APPLICABLE
    elif not _is_the_rulebooks(facts, year):
        limit = restated(facts, year, LIMIT) or unknown(lacking(FormulaStated, year, LIMIT))
    else:
        limit = _limit(facts, year, decided, all_at_prior_prices(facts, year))
        if _is_quantity_adjusted(decided):
            reading = QUANTITY_ADJUSTED_READING
        elif {"S", "I"} <= set(_letters(decided)) and decided.rulebook.stpis_in == "I":
            reading = TWICE_READING
        elif "S" in _letters(decided) and counts_an_amount_as_s(facts, year):
            reading = AMOUNT_READING
    return cite(limit, facts, year, "side", reading)


def _is_being_priced(facts: Facts, year: Year) -> bool:
    return has_tar(facts, year) or has_a_proposal(facts, year)


@figure(
    f"{LIMIT}_as_priced", "Permissible change as priced", FRACTION, **public("show", "headroom")
)
def permissible_as_priced(facts: Facts, year: Year) -> Figure:
    """The limit to which the proposal is held."""
    return as_priced(facts, year, permissible, once=_is_being_priced)


def _has_class(facts: Facts, year: Year, tariff_class: str) -> bool:
    return tariff_class in tariff_classes(facts, year)


@remembered
def prior_as_priced(facts: Facts, year: Year, tariff_class: str) -> Figure:
    return as_priced(facts, year, prior_revenue, tariff_class, once=_has_class)


@figure(
    "side.change_as_priced[{tariff_class}]",
    "Change in revenue from {tariff_class}, on last year's prices as priced",
    FRACTION,
    each=tariff_classes,
    **public("headroom"),
)
def change_as_priced(facts: Facts, year: Year, tariff_class: str) -> Cited:
    prior = prior_as_priced(facts, year, tariff_class)
    return _change(facts, year, proposed_revenue(facts, year, tariff_class), prior)


def has_moved_since_pricing(facts: Facts, year: Year) -> bool:
    """Whether the limit, last year's prices or a verdict is no longer what it was as priced."""
    classes = tariff_classes(facts, year) if is_constrained(facts, year) else []
    return any(
        prior_as_priced(facts, year, each).value != prior_revenue(facts, year, each).value
        or permissible_as_priced(facts, year).value != permissible(facts, year).value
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
    if decided is None or not known or not _is_the_rulebooks(facts, year):
        return None
    rooms = [_limit(facts, year, decided, prior) - rise for prior in (facts.pooled(known), None)]
    worst, best = least(*rooms), greatest(*rooms)
    if worst.value is None or best.value is None:
        return None
    return worst if worst.value >= 0 else best if best.value < 0 else None


def _judged(facts: Facts, year: Year, rise: Figure, *, exact: bool = False) -> Check:
    own = formula_for(facts, year, LIMIT) if is_constrained(facts, year) else None
    rule = Requirement(own_clause(own) if own else clause_on(facts, year, "side"))
    if why := why_no_limit(facts, year):
        return rule.does_not_apply(why)._replace(grounds=(permissible(facts, year),))
    room = permissible_as_priced(facts, year) - rise
    if (
        room.value is None
        and rise.value is not None
        and (certain := _certain_room(facts, year, rise))
    ):
        rule, room = rule._replace(reading=PARTLY_KNOWN_READING), certain
    verdict = rule.by_margin(room, FRACTION, _MEND, exact=exact)
    return verdict._replace(unpriced=(permissible(facts, year),))


@proposal_check(
    "side_constraint[{tariff_class}]",
    "{tariff_class} is within its side constraint",
    each=tariff_classes,
    **public("show"),
)
def side_constraint(facts: Facts, year: Year, tariff_class: str) -> Check:
    exact = is_worked_from_prices(proposed_revenue(facts, year, tariff_class))
    return _judged(facts, year, change(facts, year, tariff_class), exact=exact)


@proposal_check(
    "side_constraint",
    "Each class is within its side constraint",
    when=lambda facts, year: not tariff_classes(facts, year),
    **public("show"),
)
def side_constraint_with_no_classes(facts: Facts, year: Year) -> Check:
    return _judged(facts, year, overall_change(facts, year))


def nils_assumed_for_last_year(facts: Facts, year: Year) -> Iterator[str]:
    """The parts that this year has and last year lacks, which then count in full."""
    letters = changing_terms(facts, year)
    parts = [("I", incentives), ("B", adjustments), ("C", pass_throughs)]
    decided = determination(facts, year)
    is_within_i = WHOLE_AMOUNTS["incentive"] in INCENTIVES.names(facts, year - 1)
    if decided and decided.rulebook.stpis_in == "I" and not is_within_i:
        parts.append(("I", stpis))
    for letter, part in parts:
        if (
            letter in letters
            and part(facts, year).value
            and part_as_priced(facts, year - 1, part).is_assumed
        ):
            yield part(facts, year).name
    settles = "B" in letters and true_up(facts, year, DUOS).value
    if settles and opening(facts, year - 1, DUOS).is_assumed:
        yield "true_up"

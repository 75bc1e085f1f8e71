"""Each tariff class's change in DUoS revenue, and the limit that the side constraint puts on it."""

from dataclasses import replace

from ledger.events.formulas import FormulaStated
from ledger.events.tariffs import ClassRevenueForecast, PriceSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.determination import (
    Determination,
    cite,
    determination,
    no_determination,
)
from projections.engine.as_priced import as_priced
from projections.engine.catalogue import Cited, figure, public
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import (
    NOT_APPLICABLE,
    Figure,
    constant,
    total,
    unknown,
)
from projections.formulas.in_force import formula_for
from projections.formulas.working import restated
from projections.inputs.inflation import cpi_change
from projections.inputs.proposed import has_a_proposal
from projections.inputs.stpis import s_factor
from projections.inputs.tariff_revenue import (
    is_constrained,
    prior_revenue,
    proposed_revenue,
    tariff_classes,
)
from projections.inputs.values import is_unlike_last_year, x_factor
from projections.rules import side_adjusted, side_standard
from projections.rules.account import DUOS
from projections.workings.allowance import (
    annual_revenue,
    has_an_amount,
    pass_throughs,
    stpis,
    stpis_in,
)
from projections.workings.flows import begun_by
from projections.workings.nil_opening import NOTHING_BROUGHT_FORWARD
from projections.workings.revenue_cap import (
    annual_revenue_as_priced,
    factor_b,
    factor_i,
    has_tar,
    part_as_priced,
    tar_as_priced,
)

TWICE_READING = "With both S and I as terms, this rulebook counts a STPIS factor in each."
AMOUNT_READING = "A STPIS amount counts as the factor S that it is of annual revenue."
FIRST_YEAR = "This is the first year of the period."
LIMIT = "side.permissible"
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
    ratio = side_standard.change(proposed, prior) if is_constrained(facts, year) else NOT_APPLICABLE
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
    return decided.parameters.side_form == "quantity-adjusted"


def _letters(decided: Determination) -> list[str]:
    return list("IBC") if _is_quantity_adjusted(decided) else decided.parameters.side_terms.split()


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


def limit_for(facts: Facts, year: Year, decided: Determination, prior: Figure | None) -> Figure:
    """The limit for a given revenue at last year's prices. None is a revenue without bound."""
    growth = side_standard.growth(
        cpi_change(facts, year), x_factor(facts, year), decided.number("side_margin")
    )
    changes = [increment(facts, year, letter) for letter in changing_terms(facts, year)]
    if not _is_quantity_adjusted(decided):
        s = _s_term(facts, year) if "S" in _letters(decided) else None
        return side_standard.permissible(
            growth, s, changes if prior else [], prior or NOT_APPLICABLE
        )
    if prior is None:
        return constant(-1)
    last_tar = _last_years(facts, year, tar_as_priced(facts, year - 1))
    last_ar = annual_revenue_as_priced(facts, year - 1)
    return side_adjusted.permissible(growth, last_ar, changes, last_tar, prior)


def why_no_limit(facts: Facts, year: Year) -> str | None:
    if not is_constrained(facts, year):
        return FIRST_YEAR
    own = formula_for(facts, year, LIMIT)
    is_waived = own and own.parsed.kind == "none"
    return f"The formula at #{own.position} says that none applies." if own and is_waived else None


def has_limit(facts: Facts, year: Year, *_: object) -> bool:
    return why_no_limit(facts, year) is None


def is_the_rulebooks(facts: Facts, year: Year) -> bool:
    return not (formula_for(facts, year, LIMIT) or is_unlike_last_year(year))


@figure(LIMIT, "Permissible change", FRACTION, is_open=True, **public("show", "headroom"))
def permissible(facts: Facts, year: Year) -> Cited:
    decided, reading = determination(facts, year), ""
    if decided is None:
        limit = no_determination(year)
    elif not is_constrained(facts, year):
        limit = NOT_APPLICABLE
    elif not is_the_rulebooks(facts, year):
        limit = restated(facts, year, LIMIT) or unknown(lacking(FormulaStated, year, LIMIT))
    else:
        limit = limit_for(facts, year, decided, all_at_prior_prices(facts, year))
        if _is_quantity_adjusted(decided):
            reading = side_adjusted.READING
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

"""The side constraint on each tariff class's DUoS revenue."""

from collections.abc import Iterator

from ledger.events.tariffs import ClassRevenueForecast, PriceSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.core.accounts import opening, true_up
from projections.core.allowance import (
    adjustments,
    annual_revenue,
    escalated,
    incentives,
    pass_throughs,
    s_factor,
    stpis,
)
from projections.core.determination import Determination, cite, determination, no_determination
from projections.core.inputs import x_factor
from projections.core.priced import class_revenue, tariff_classes
from projections.core.tar import factor_b, factor_i, tar
from projections.facts import Facts, lacking, remembered
from projections.figure import NOT_APPLICABLE, Figure, least, total, unknown

TWICE_READING = "With both S and I as terms, this rulebook counts a STPIS factor in each."
_TERMS = {"I": factor_i, "B": factor_b, "C": pass_throughs}
QUANTITY_ADJUSTED_READING = (
    "No source here prints the quantity-adjusted form. Check it against your determination."
)


def applies(facts: Facts, year: Year) -> bool:
    """It does not in a period's first year."""
    decided = determination(facts, year)
    return decided is None or year != decided.first_year


@remembered
def all_classes(facts: Facts, year: Year, prices: str) -> Figure:
    by_class = [
        class_revenue(facts, year, each, prices, True) for each in tariff_classes(facts, year)
    ]
    absent = f"{lacking(PriceSet, year, 'duos')} with quantities, or {ClassRevenueForecast.type}"
    label = f"All classes at {'last' if prices == 'prior' else 'this'} year's prices"
    return total(by_class, unknown(absent)).named(f"side.{prices}", year, label)


def _change(facts: Facts, year: Year, proposed: Figure, prior: Figure, of: str | None) -> Figure:
    ratio = proposed / prior - 1 if applies(facts, year) else NOT_APPLICABLE
    name = f"side.change[{of}]" if of else "side.change"
    label = f"Change in revenue from {of or 'all classes'}"
    return ratio.named(name, year, label, FRACTION, **cite(facts, year, "side"))


@remembered
def change(facts: Facts, year: Year, tariff_class: str) -> Figure:
    proposed = class_revenue(facts, year, tariff_class, "proposed", True)
    prior = class_revenue(facts, year, tariff_class, "prior", True)
    return _change(facts, year, proposed, prior, tariff_class)


@remembered
def overall_change(facts: Facts, year: Year) -> Figure:
    proposed, prior = all_classes(facts, year, "proposed"), all_classes(facts, year, "prior")
    return _change(facts, year, proposed, prior, None)


def _is_quantity_adjusted(decided: Determination) -> bool:
    return decided.setting("side_form") == "quantity-adjusted"


def _letters(decided: Determination) -> list[str]:
    return (
        list("IBC")
        if _is_quantity_adjusted(decided)
        else str(decided.setting("side_terms")).split()
    )


@remembered
def increments(facts: Facts, year: Year) -> dict[str, Figure]:
    """ΔI, ΔB and ΔC, as far as the determination has them: this year's amount less last year's."""
    decided = determination(facts, year)
    if decided is None or not applies(facts, year):
        return {}
    return {
        letter: (_TERMS[letter](facts, year) - _TERMS[letter](facts, year - 1)).named(
            f"side.increment[{letter}]", year, f"Change in {letter} on last year"
        )
        for letter in _letters(decided)
        if letter in _TERMS
    }


@remembered
def permissible(facts: Facts, year: Year) -> Figure:
    decided, reading = determination(facts, year), ""
    if decided is None:
        limit = no_determination(year)
    elif not applies(facts, year):
        limit = NOT_APPLICABLE
    else:
        margin = 1 + decided.number("side_margin")
        growth = escalated(facts, year, margin, least(x_factor(facts, year), 0))
        changes, prior = increments(facts, year).values(), all_classes(facts, year, "prior")
        if _is_quantity_adjusted(decided):
            growth_allowed = (growth - 1) * annual_revenue(facts, year - 1)
            limit = total([growth_allowed, *changes, tar(facts, year - 1)]) / prior - 1
            reading = QUANTITY_ADJUSTED_READING
        else:
            if "S" in _letters(decided):
                growth *= 1 + s_factor(facts, year)
                twice = "I" in _letters(decided) and decided.rulebook.stpis_in == "I"
                reading = TWICE_READING * twice
            limit = growth + total(changes) / prior - 1 if changes else growth - 1
    citation = cite(facts, year, "side", reading)
    return limit.named("side.permissible", year, "Permissible change", FRACTION, **citation)


def nils_assumed_for_last_year(facts: Facts, year: Year) -> Iterator[str]:
    """The parts that this year has and last year lacks, which then count in full."""
    letters = increments(facts, year)
    parts = [("I", incentives), ("B", adjustments), ("C", pass_throughs)]
    decided = determination(facts, year)
    if decided and decided.rulebook.stpis_in == "I":
        parts.append(("I", stpis))
    for letter, part in parts:
        if letter in letters and part(facts, year).value and part(facts, year - 1).is_assumed:
            yield part(facts, year).name
    settles = "B" in letters and true_up(facts, year, "duos").value
    if settles and opening(facts, year - 1, "duos").is_assumed:
        yield "true_up"

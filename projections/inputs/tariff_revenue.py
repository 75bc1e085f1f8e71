"""Prices × quantities, added up by tariff class, by trial and by account."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from ledger.cells.words import folded
from ledger.events.revenue import RevenueReported
from ledger.events.tariffs import (
    ClassRevenueForecast,
    PriorChargeStated,
    QuantityReported,
    TrialRevenueReported,
)
from ledger.years import Year
from projections.determination import cite, is_first_year
from projections.engine.asking import resting_on
from projections.engine.catalogue import Cited, figure, public
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, recorded, total, unknown, walk
from projections.engine.notice import Notice, Reply, topic
from projections.engine.stage import BEST, FORECAST, RECORDED_STAGES, Stage
from projections.inputs.prices import Line, charges_on, has_prices, lines, prior_charge, trials
from projections.inputs.values import given
from projections.rules.account import DUOS, Account

TRIAL_CLAUSE = "NER 6.18.1C(a)"
_WORTH_LISTING = 10
CLASS_UNPRICED = topic(
    "class-unpriced", "An account's revenue is from prices, and a class has none.", "question"
)

Prices = Literal["prior", "proposed"]


@remembered
def class_lines(facts: Facts, year: Year) -> list[Line]:
    """Trial tariffs stand outside the classes."""
    on_trial = set(trials(facts, year))
    return [line for line in lines(facts, year, DUOS) if line.tariff not in on_trial]


@remembered
def tariff_classes(facts: Facts, year: Year) -> list[str]:
    stated = [each.tariff_class for each in facts.standing(ClassRevenueForecast, year).values()]
    listed = [line.tariff_class for line in class_lines(facts, year) if line.tariff_class]
    return list(dict.fromkeys(stated + listed))


def _prior_charges(facts: Facts, year: Year, charged: list[Line]) -> list[Figure]:
    """An amount stated for a whole tariff stands for all its components."""
    stated = facts.standing(PriorChargeStated, year)
    whole = {
        line.tariff: stated[line.tariff, None] for line in charged if (line.tariff, None) in stated
    }
    by_component = [prior_charge(facts, year, line) for line in charged if line.tariff not in whole]
    return [*by_component, *map(recorded, whole.values())]


@remembered
def class_terms(
    facts: Facts, year: Year, tariff_class: str, prices: Prices, stage: Stage
) -> list[Figure]:
    """The parts of a class's DUoS revenue, at this year's quantities."""
    stated = facts.standing(ClassRevenueForecast, year).values()
    stated_here = [each for each in stated if each.tariff_class == tariff_class]
    if any(each.covers for each in stated_here):
        return [given(facts, ClassRevenueForecast, year, tariff_class, prices, None)]
    charged = [
        line for line in class_lines(facts, year) if line.tariff_class in (tariff_class, None)
    ]
    if prices == "prior":
        charges = _prior_charges(facts, year, charged)
    else:
        charges = list(charges_on(facts, year, DUOS, charged, stage))
    # A site stated at one year's prices must be stated at the other's too.
    sites = dict.fromkeys(each.name for each in stated_here)
    return charges + [
        given(facts, ClassRevenueForecast, year, tariff_class, prices, s) for s in sites
    ]


def is_constrained(facts: Facts, year: Year, *_: object) -> bool:
    """Side constraints do not apply in a period's first year."""
    return not is_first_year(facts, year)


def _class_total(
    facts: Facts, year: Year, tariff_class: str, prices: Prices, stage: Stage
) -> Cited:
    return cite(
        facts.pooled(class_terms(facts, year, tariff_class, prices, stage)), facts, year, "side"
    )


@figure(
    "side.prior[{tariff_class}]",
    "{tariff_class} revenue at last year's prices",
    each=tariff_classes,
    when=is_constrained,
    **public("show"),
)
def prior_revenue(facts: Facts, year: Year, tariff_class: str) -> Cited:
    return _class_total(facts, year, tariff_class, "prior", FORECAST)


@figure(
    "side.proposed[{tariff_class}]",
    "{tariff_class} revenue at this year's prices",
    each=tariff_classes,
    **public("show", "costs"),
)
def proposed_revenue(facts: Facts, year: Year, tariff_class: str) -> Cited:
    return _class_total(facts, year, tariff_class, "proposed", FORECAST)


@figure(
    "duos.charges[{tariff_class}]",
    "{tariff_class} revenue at this year's prices",
    each=tariff_classes,
)
def class_revenue(facts: Facts, year: Year, tariff_class: str) -> Cited:
    return _class_total(facts, year, tariff_class, "proposed", BEST)


@figure(
    "trial.{stage}revenue[{tariff}]",
    "DUoS {stage.words}revenue from the trial {tariff}",
    clause=TRIAL_CLAUSE,
    over=[RECORDED_STAGES],
    each=trials,
    when=lambda facts, year, stage, tariff: stage is FORECAST,
    **public("show"),
)
def trial_revenue(facts: Facts, year: Year, stage: Stage, tariff: str) -> Figure:
    stated = facts.at_stage(TrialRevenueReported, year, stage).get((tariff,))
    if stated := stated or facts.standing(TrialRevenueReported, year).get((tariff,)):
        return recorded(stated)
    charged = [line for line in lines(facts, year, DUOS) if line.tariff == tariff]
    absent = unknown(lacking(TrialRevenueReported, year, tariff))
    # Not pooled: a trial may have one customer, so a confidential price keeps it withheld.
    return total(charges_on(facts, year, DUOS, charged, stage), absent)


def is_worked_from_prices(revenue: Figure) -> bool:
    """Such a revenue is what the prices raise, so it is judged with no allowance for rounding."""
    return any(
        each.recorded and type(each.recorded.event) is QuantityReported for each in walk([revenue])
    )


def states_a_class(facts: Facts, year: Year) -> bool:
    return any(not each.name for each in facts.standing(ClassRevenueForecast, year).values())


@remembered
def priced_revenue(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure | None:
    """Σ price × quantity, or None where the account has no prices in the year."""
    if account is DUOS:
        # Named sites and trials only add to a network's revenue, and are never the whole of it.
        if not (
            states_a_class(facts, year)
            or (has_prices(facts, year, DUOS) and class_lines(facts, year))
        ):
            return None
        of_class = proposed_revenue if stage is FORECAST else class_revenue
        by_class = [of_class(facts, year, each) for each in tariff_classes(facts, year)]
        by_trial = [trial_revenue(facts, year, stage, each) for each in trials(facts, year)]
        return total(by_class + by_trial)
    if not has_prices(facts, year, account):
        return None
    charged = lines(facts, year, account)
    if len(charged) > _WORTH_LISTING and not facts.at_stage(QuantityReported, year, stage):
        every = lacking(QuantityReported, year, "every priced component")
        return unknown(f"{every}, or {lacking(RevenueReported, year, account.name)}")
    revenue = facts.pooled(charges_on(facts, year, account, charged, stage))
    if revenue.is_known and account.is_network_charge:
        for asked in _classes_left_out(facts, year, account):
            revenue = resting_on(facts, revenue, asked)
    return revenue


def _classes_left_out(facts: Facts, year: Year, account: Account) -> Iterator[Notice]:
    """A class that has a stated DUoS revenue and no prices may pay the other accounts too."""
    stated = facts.standing(ClassRevenueForecast, year).values()
    classes = {each.tariff_class for each in stated if not each.name}
    classes -= {line.tariff_class for line in lines(facts, year, account)}
    for name in sorted(each for each in classes if not _revenue_of(facts, year, account, each)):
        text = (
            f"Does {name} pay {account.label} charges in {year}? It has no prices, so for now the "
            f"other classes raise it all. Record its part as a {account.label} revenue named "
            f"{name}, or confirm that it pays none."
        )

        def reply(_: Notice, later: Facts, __: Facts, name: str = name) -> Reply:
            return Reply(frozenset(_revenue_of(later, year, account, name)))

        yield replace(CLASS_UNPRICED(text, year, about=(account.name, name)), reply_from=reply)


def _revenue_of(facts: Facts, year: Year, account: Account, name: str) -> list[RevenueReported]:
    its = (each for each in facts.live(RevenueReported, year) if each.account == account.name)
    return [each for each in its if folded(each.name or "") == folded(name)][:1]

"""Trial tariffs, which stand outside the side constraints while they stay small."""

from decimal import Decimal

from ledger.units import FRACTION
from ledger.years import Year
from projections.checks.judging import proposal_check
from projections.engine.catalogue import figure, public
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts
from projections.engine.figure import Figure, constant, total
from projections.engine.stage import BEST, FORECAST
from projections.inputs.prices import trials
from projections.inputs.tariff_revenue import TRIAL_CLAUSE, is_worked_from_prices, trial_revenue
from projections.rules.account import DUOS
from projections.workings.accounts import entitlement

EACH_LIMIT, ALL_LIMIT = constant(Decimal("0.01"), FRACTION), constant(Decimal("0.05"), FRACTION)
SHARE_READING = (
    "A trial's share is of TAR less the true-up, as in the regulator's own 2024-25 workbooks."
)


@figure(
    "trial.share[{tariff}]",
    "Share of revenue from the trial {tariff}",
    FRACTION,
    clause=TRIAL_CLAUSE,
    reading=SHARE_READING,
    each=trials,
    **public("show"),
)
def share(facts: Facts, year: Year, tariff: str) -> Figure:
    return trial_revenue(facts, year, FORECAST, tariff) / entitlement(facts, year, DUOS, BEST)


@figure(
    "trial.share",
    "Share of revenue from all trials",
    FRACTION,
    clause=TRIAL_CLAUSE,
    when=trials,
    **public("show"),
)
def share_of_all(facts: Facts, year: Year) -> Figure:
    return total(share(facts, year, tariff) for tariff in trials(facts, year))


def _within(facts: Facts, year: Year, room: Figure, mend: str, tariffs: list[str]) -> Check:
    raised = total(trial_revenue(facts, year, FORECAST, each) for each in tariffs)
    return Requirement().by_margin(room, FRACTION, mend, exact=is_worked_from_prices(raised))


@proposal_check(
    "trial[{tariff}]",
    "The trial {tariff} raises at most 1% of revenue",
    clause=TRIAL_CLAUSE,
    each=trials,
    **public("show"),
)
def trial_is_small(facts: Facts, year: Year, tariff: str) -> Check:
    mend = "Limit the trial, or price it as an ordinary tariff within its class."
    return _within(facts, year, EACH_LIMIT - share(facts, year, tariff), mend, [tariff])


@proposal_check(
    "trials",
    "All trials together raise at most 5% of revenue",
    clause=TRIAL_CLAUSE,
    when=trials,
    **public("show"),
)
def trials_are_small(facts: Facts, year: Year) -> Check:
    mend = "Limit the trials, or price some as ordinary tariffs within their classes."
    return _within(facts, year, ALL_LIMIT - share_of_all(facts, year), mend, trials(facts, year))

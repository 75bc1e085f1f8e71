"""What flows through an account in a year: the revenue collected and what it was entitled to."""

from ledger.events.base import Valued
from ledger.events.revenue import (
    OpeningBalanceSet,
    PaymentReported,
    RevenueForgone,
    RevenueReported,
)
from ledger.events.tariffs import ClassRevenueForecast, QuantityReported
from ledger.years import Year, start_of
from projections.core.allowance import tar_less_true_up
from projections.core.determination import cite, determination
from projections.core.inputs import wacc
from projections.core.priced import has_prices, priced_revenue, states_a_class
from projections.core.rulebooks import ERGON_PROPOSAL
from projections.facts import Facts, lacking, remembered
from projections.figure import Figure, nil, recorded, total, unknown

ACCOUNTS = {"duos": "DUoS", "dppc": "DPPC", "jurisdictional": "Jurisdictional scheme"}

# A stage is the prefix of a figure's name, and says which revenue the figure rests on.
BEST = ""  # the firmest known
FORECAST = "forecast_"  # what the proposal expected, even after actuals arrive
TARGET = "target_"  # the allowed revenue itself, for a year with no revenue yet

LAG_READING = (
    "Each year's scheme payments are recovered two years on, with two years' WACC. "
    "The first two years under the lag recover nothing."
)
_OPENERS = RevenueReported, PaymentReported, OpeningBalanceSet


def items(
    facts: Facts, kind: type[Valued], year: Year, account: str, stage: str = BEST
) -> dict[str | None, Figure]:
    """An account's amounts by name."""
    amounts = facts.amounts(kind, year)
    if stage == FORECAST:
        # A proposal is judged on its forecasts. An item that has none counts as it stands, except
        # for revenue that only came to light once the year had begun.
        if kind is not PaymentReported:
            start = start_of(year.first_day)
            foreseen = {each.subject for each in facts.live(kind, year) if each.known_at < start}
            amounts = {subject: amounts[subject] for subject in amounts if subject in foreseen}
        amounts |= facts.amounts(kind, year, forecast=True)
    return {
        str(subject[1]) if subject[1:] and subject[1] else None: amount
        for subject, amount in amounts.items()
        if subject[0] == account
    }


@remembered
def _has_entries(facts: Facts, year: Year, account: str) -> bool:
    if any(items(facts, kind, year, account) for kind in _OPENERS):
        return True
    if determination(facts, year) is None:
        return False  # prices from before the first determination are only there for comparison
    if account == "duos" and states_a_class(facts, year):
        return True
    return bool(facts.live(QuantityReported, year)) and has_prices(facts, year, account)


@remembered
def _years_of_interest(facts: Facts) -> list[Year]:
    kinds = *_OPENERS, ClassRevenueForecast, QuantityReported
    return sorted({year for kind in kinds for year in facts.years(kind)})


@remembered
def begun_by(facts: Facts, year: Year, account: str) -> bool:
    """An account begins in the first year that has a revenue, payment or opening balance."""
    years = _years_of_interest(facts)
    return any(_has_entries(facts, each, account) for each in years if each <= year)


def in_use(facts: Facts, year: Year, account: str) -> bool:
    return account == "duos" or begun_by(facts, year, account) or has_prices(facts, year, account)


@remembered
def charges(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    """Revenue from the account's own charges: the recorded amount, or prices × quantities."""
    if stage == BEST:
        stated = items(facts, RevenueReported, year, account).get(None)
        found = stated or priced_revenue(facts, year, account, False)
        return found or unknown(lacking(RevenueReported, year, account))
    event = facts.forecasts(RevenueReported, year).get((account, None))
    priced = priced_revenue(facts, year, account, True)
    # A proposal is judged on its prices, unless it has no quantities at all to weigh them by.
    no_quantities = not facts.forecasts(QuantityReported, year)
    if event and (priced is None or (priced.value is None and no_quantities)):
        return recorded(event)
    return priced or unknown(lacking(RevenueReported, year, account, "forecast"))


def other_revenue(facts: Facts, year: Year, account: str, stage: str) -> list[Figure]:
    named = items(facts, RevenueReported, year, account, stage)
    return [amount for name, amount in named.items() if name]


@remembered
def revenue(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    amount = total(
        [charges(facts, year, account, stage), *other_revenue(facts, year, account, stage)]
    )
    label = f"{ACCOUNTS[account]} {stage.replace('_', ' ')}revenue"
    return amount.named(f"{account}.{stage}revenue", year, label, **cite(facts, year, account))


@remembered
def forgone(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    amounts = items(facts, RevenueForgone, year, account, stage).values()
    amount = total(amounts, nil(lacking(RevenueForgone, year, account)))
    label = f"{ACCOUNTS[account]} revenue deliberately forgone"
    return amount.named(f"{account}.{stage}forgone", year, label)


def _payments(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    amounts = items(facts, PaymentReported, year, account, stage).values()
    return total(amounts, unknown(lacking(PaymentReported, year, account)))


def is_lagged(facts: Facts, year: Year, account: str) -> bool:
    decided = determination(facts, year)
    return account == "jurisdictional" and bool(decided and decided.setting("scheme_lag"))


def two_years_growth(facts: Facts, year: Year) -> Figure:
    return (1 + wacc(facts, year)) * (1 + wacc(facts, year + 1))


@remembered
def entitlement(facts: Facts, year: Year, account: str, stage: str) -> Figure:
    if account == "duos" and stage != BEST:
        return entitlement(facts, year, account, BEST)
    citation = cite(facts, year, account)
    if account == "duos":
        amount, label = tar_less_true_up(facts, year), "TAR less the true-up"
    else:
        due = [] if is_lagged(facts, year, account) else [_payments(facts, year, account, stage)]
        if is_lagged(facts, year - 2, account) and begun_by(facts, year - 2, account):
            due.append(
                _payments(facts, year - 2, account, BEST) * two_years_growth(facts, year - 2)
            )
        if is_lagged(facts, year, account) or is_lagged(facts, year - 2, account):
            citation["clause"] = f"{ERGON_PROPOSAL}, section 4.3.6 and Table 14"
            citation["reading"] = LAG_READING
        amount = total(due, nil(lacking(PaymentReported, year - 2, account, "recovered late")))
        label = f"{ACCOUNTS[account]} payments to recover"
    return amount.named(f"{account}.{stage}entitlement", year, label, **citation)

"""What flows through an account in a year: its charges and payments, and whether it has begun."""

from collections.abc import Iterable
from dataclasses import replace

from ledger.events.base import Subject, Valued
from ledger.events.revenue import (
    ChargesUnpaid,
    OpeningBalanceSet,
    PaymentReported,
    RevenueForgone,
    RevenueReported,
)
from ledger.events.tariffs import ClassRevenueForecast, PriceSet, QuantityReported
from ledger.years import Year, start_of
from projections.determination import cite, determination
from projections.engine.catalogue import Cited, Listing, figure
from projections.engine.facts import Facts, is_firmer, lacking, precedence, remembered
from projections.engine.figure import Figure, greatest, magnitude, nil, recorded, total, unknown
from projections.engine.stage import BEST, FORECAST, RECORDED_STAGES, Stage
from projections.inputs.adding_up import asking_if_they_add
from projections.inputs.prices import has_prices
from projections.inputs.tariff_revenue import priced_revenue, states_a_class
from projections.inputs.wacc import growth
from projections.rules.account import ACCOUNTS, DUOS, JURISDICTIONAL, Account
from projections.rules.sources import ERGON_PROPOSAL
from projections.workings import metering
from projections.workings.allowance import tar_less_true_up

LAG_READING = (
    "Each year's scheme payments are recovered two years on, with two years' WACC. "
    "The first two years under the lag recover nothing."
)
OUTLOOK_READING = "The outlook assumes that a year with no revenue collects what it is allowed."
_OPENERS = RevenueReported, PaymentReported, OpeningBalanceSet

Items = dict[str | None, Figure]


def _of_account(amounts: dict[Subject, Figure], account: Account) -> Items:
    return {
        str(subject[1]) if subject[1:] and subject[1] else None: amount
        for subject, amount in amounts.items()
        if subject[0] == account.name
    }


def items(
    facts: Facts, kind: type[Valued], year: Year, account: Account, stage: Stage = BEST
) -> Items:
    """An account's amounts by name."""
    amounts = facts.amounts(kind, year)
    if stage is FORECAST:
        # A proposal is judged on its forecasts. An item that has none counts as it stands, except
        # for revenue that only came to light once the year had begun.
        if kind is not PaymentReported:
            start = start_of(year.first_day)
            foreseen = {each.subject for each in facts.live(kind, year) if each.known_at < start}
            amounts = {subject: amounts[subject] for subject in amounts if subject in foreseen}
        amounts |= facts.amounts(kind, year, FORECAST)
    return _of_account(amounts, account)


def _weightless_if_nil(row: Figure) -> Figure:
    """A row of nil weakens no basis."""
    return replace(row, basis=None) if row.value == 0 else row


def _rows(
    facts: Facts, year: Year, amounts: Iterable[Figure], beside: Figure | None = None
) -> list[Figure]:
    return list(map(_weightless_if_nil, asking_if_they_add(facts, year, amounts, beside=beside)))


def total_payment(
    facts: Facts, year: Year, account: Account, stage: Stage
) -> PaymentReported | None:
    """The payment that covers the whole account, if there is one."""
    paid = facts.at_stage(PaymentReported, year, stage).values()
    totals = [each for each in paid if each.account == account.name and each.covers]
    return max(totals, key=precedence, default=None)


def itemised_payments(facts: Facts, year: Year, account: Account, stage: Stage) -> Items:
    totals = {
        each.name
        for each in facts.live(PaymentReported, year)
        if each.covers and each.account == account.name
    }
    paid = items(facts, PaymentReported, year, account, stage)
    return {name: amount for name, amount in paid.items() if name not in totals}


@remembered
def payments(facts: Facts, year: Year, account: Account, stage: Stage) -> Items:
    """A total stands for the account's items, unless every item is firmer than it."""
    whole, parts = (
        total_payment(facts, year, account, stage),
        itemised_payments(facts, year, account, stage),
    )
    if stage is FORECAST:
        foreseen = _of_account(facts.amounts(PaymentReported, year, FORECAST), account)
        if not foreseen:
            return payments(facts, year, account, BEST)
    elif whole and parts and all(is_firmer(each, recorded(whole)) for each in parts.values()):
        # Items that come to under half of their total are plainly not all of it.
        surplus = (magnitude(total(parts.values())) * 2 - magnitude(recorded(whole))).value
        rest = f"the other items or a firmer total; or retract #{whole.position} if there are none"
        absent = unknown(lacking(PaymentReported, year, account.name, rest))
        return parts | {"Other items, not yet recorded": absent} if (surplus or 0) < 0 else parts
    return {whole.name: recorded(whole)} if whole else parts


@remembered
def _has_entries(facts: Facts, year: Year, account: Account) -> bool:
    if any(items(facts, kind, year, account) for kind in _OPENERS):
        return True
    if determination(facts, year) is None:
        return False  # prices from before the first determination are only there for comparison
    if account is DUOS and states_a_class(facts, year):
        return True
    may_be_priced = facts.may_hold(PriceSet, account.name) and facts.live(QuantityReported, year)
    return bool(may_be_priced) and has_prices(facts, year, account)


@remembered
def _years_of_interest(facts: Facts) -> list[Year]:
    kinds = *_OPENERS, ClassRevenueForecast, QuantityReported
    return sorted({year for kind in kinds for year in facts.years(kind)})


@remembered
def begun_by(facts: Facts, year: Year, account: Account) -> bool:
    """An account begins in the first year that has a revenue, payment or opening balance."""
    years = _years_of_interest(facts)
    return any(_has_entries(facts, each, account) for each in years if each <= year)


@remembered
def in_use(facts: Facts, year: Year, account: Account) -> bool:
    if account.kept == "always" or begun_by(facts, year, account):
        return True
    if account.entitled_to == "its own cap":
        # Outside Victoria a price list may show a metering price, with no cap of its own behind it.
        return metering.has_cap(facts, year, account)
    return has_prices(facts, year, account)


def is_reported(facts: Facts, year: Year, account: Account) -> bool:
    return account.kept != "if recorded" or in_use(facts, year, account)


def reported_accounts(facts: Facts, year: Year) -> list[Account]:
    return [account for account in ACCOUNTS if is_reported(facts, year, account)]


def _is_best(facts: Facts, year: Year, account: Account, stage: Stage) -> bool:
    return stage is BEST and is_reported(facts, year, account)


OF_EACH_ACCOUNT: Listing = {
    "over": [ACCOUNTS, RECORDED_STAGES],
    "when": _is_best,
    "listed_in": ("show",),
    "seen_by": "reports",
}


@remembered
def charges(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    """Revenue from the account's own charges: the recorded amount, or prices × quantities."""
    if stage is BEST:
        stated = items(facts, RevenueReported, year, account).get(None)
        found = stated or priced_revenue(facts, year, account, BEST)
        return found or unknown(lacking(RevenueReported, year, account.name))
    event = facts.forecasts(RevenueReported, year).get((account.name, None))
    priced = priced_revenue(facts, year, account, FORECAST)
    # A proposal is judged on its prices, unless it has no quantities at all to weigh them by.
    if event is None or (priced and facts.forecasts(QuantityReported, year)):
        return priced or unknown(lacking(RevenueReported, year, account.name, "forecast"))
    if priced is None or priced.value is None:
        return recorded(event)
    # Both are then only stated totals, and a cap must hold for each.
    return greatest(priced, recorded(event))


def _other_items(facts: Facts, year: Year, account: Account, stage: Stage) -> list[Figure]:
    named = items(facts, RevenueReported, year, account, stage)
    return [amount for name, amount in named.items() if name]


@figure("{account}.{stage}unpaid", "{account.label} charges left unpaid", like=OF_EACH_ACCOUNT)
def unpaid(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure | None:
    amounts = items(facts, ChargesUnpaid, year, account, stage).values()
    return total(_rows(facts, year, amounts)) if amounts else None


def other_revenue(facts: Facts, year: Year, account: Account, stage: Stage) -> list[Figure]:
    """What adds to the revenue from charges, or is taken from it."""
    named, lost = _other_items(facts, year, account, stage), unpaid(facts, year, account, stage)
    if named:
        charged = charges(facts, year, account, stage)
        # A recorded revenue that only firms up the one from prices is no new item.
        is_priced = has_prices(facts, year, account) or (
            account is DUOS and states_a_class(facts, year)
        )
        _, *named = _rows(facts, year, [charged, *named], charged if is_priced else None)
    return [*named, -lost] if lost else named


def is_revenue_assumed(facts: Facts, year: Year, account: Account) -> bool:
    return (
        charges(facts, year, account, BEST).value is None
        and facts.is_outlook
        and in_use(facts, year, account)
        and determination(facts, year) is not None
    )


@figure(
    "{account}.{stage}forgone", "{account.label} revenue deliberately forgone", like=OF_EACH_ACCOUNT
)
def forgone(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    amounts = items(facts, RevenueForgone, year, account, stage).values()
    return total(_rows(facts, year, amounts), nil(lacking(RevenueForgone, year, account.name)))


def paid(facts: Facts, year: Year, account: Account, stage: Stage) -> Figure:
    amounts = payments(facts, year, account, stage).values()
    rows = _rows(facts, year, amounts) if any(each.value for each in amounts) else amounts
    return total(rows, unknown(lacking(PaymentReported, year, account.name)))


def is_lagged(facts: Facts, year: Year, account: Account) -> bool:
    decided = determination(facts, year)
    return account is JURISDICTIONAL and bool(decided and decided.parameters.scheme_lag)


def _payments_due(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    due = [] if is_lagged(facts, year, account) else [paid(facts, year, account, stage)]
    if is_lagged(facts, year - 2, account):
        due.append(
            paid(facts, year - 2, account, BEST)
            * (growth(facts, year - 2) * growth(facts, year - 1))
        )
    amount = total(due, nil(lacking(PaymentReported, year - 2, account.name, "recovered late")))
    cited = cite(amount, facts, year, account)
    if is_lagged(facts, year, account) or is_lagged(facts, year - 2, account):
        return cited._replace(
            clause=f"{ERGON_PROPOSAL}, section 4.3.6 and Table 14", reading=LAG_READING
        )
    return cited


def entitlement_from_parts(facts: Facts, year: Year, account: Account, stage: Stage) -> Cited:
    if account.entitled_to == "payments":
        return _payments_due(facts, year, account, stage)
    if account.entitled_to == "tar":
        return cite(tar_less_true_up(facts, year), facts, year, account)
    parts = metering.annual_revenue, metering.pass_throughs
    return cite(total(part(facts, year, account) for part in parts), facts, year, account)

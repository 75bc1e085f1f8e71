"""A proposal judged on stated revenues says nothing of a price that was changed after them."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.events.base import Event, Subject
from ledger.events.revenue import RevenueReported
from ledger.events.tariffs import ClassRevenueForecast, PriceSet, QuantityReported
from ledger.units import measure
from ledger.years import Year
from projections.account import ACCOUNTS, DUOS, Account
from projections.catalogue import check, public
from projections.check import Check, Requirement
from projections.core.determination import clause_on
from projections.core.prices import before_gst
from projections.facts import Facts, lacking, remembered
from projections.wording import mentioned


def _standing_for(
    facts: Facts, year: Year, price: PriceSet
) -> ClassRevenueForecast | RevenueReported | None:
    if price.account == DUOS.name:
        whole = facts.standing(ClassRevenueForecast, year).get(
            (price.tariff_class, "proposed", None)
        )
        if whole and whole.covers:
            return whole
    if facts.forecasts(QuantityReported, year):
        return None
    return facts.forecasts(RevenueReported, year).get((price.account, None))


def _behind(stated: Event, versions: Sequence[PriceSet]) -> PriceSet:
    """The version of a price that a stated revenue was worked from."""
    earlier = [each for each in versions if each.order < stated.order]
    beside = [each for each in versions if each.known_at == stated.known_at]
    # One file may give the revenue first, and its prices after it.
    return beside[0] if beside and beside[0].order > stated.order else (earlier or versions[:1])[-1]


def _charge(price: PriceSet | None) -> tuple[Decimal | None, str] | None:
    return (before_gst(price).value, measure(price.unit).base) if price and price.value else None


def _with_no_stated_revenue(facts: Facts, year: Year) -> bool:
    if facts.forecasts(QuantityReported, year):
        return not any(each.covers for each in facts.standing(ClassRevenueForecast, year).values())
    return not facts.live(RevenueReported, year) and not facts.live(ClassRevenueForecast, year)


@remembered
def _versions(facts: Facts, year: Year, account: Account) -> dict[Subject, list[PriceSet]]:
    found: dict[Subject, list[PriceSet]] = {}
    for price in facts.live(PriceSet, year):
        if price.account == account.name:
            found.setdefault(price.subject, []).append(price)
    return found


@remembered
def _unjudged(facts: Facts, year: Year, account: Account) -> list[PriceSet]:
    """The prices that were changed, added or retracted since. A first list of them is no change."""
    if _with_no_stated_revenue(facts, year):
        return []
    now, changed = facts.standing(PriceSet, year), {}
    for stated in (
        *facts.standing(ClassRevenueForecast, year).values(),
        *facts.forecasts(RevenueReported, year).values(),
    ):
        then = _versions(facts.as_known_at(stated.known_at), year, account)
        for subject, versions in (
            {**_versions(facts, year, account), **then} if then else {}
        ).items():
            price = now.get(subject, versions[-1])
            before = _behind(stated, versions) if subject in then else None
            is_its_own = _standing_for(facts, year, price) is stated
            if is_its_own and _charge(before) != _charge(now.get(subject)):
                changed[subject] = price
    return list(changed.values())


@check(
    "stated_revenue[{account}]",
    "The stated {account.label} revenue is of the prices as they now stand",
    each=lambda facts, year: ACCOUNTS,
    when=_unjudged,
    **public("show"),
)
def stated_revenue(facts: Facts, year: Year, account: Account) -> Check:
    rule = Requirement(account.cap_clause or clause_on(facts, year, account))
    if not (changed := _unjudged(facts, year, account)):
        return rule.does_not_apply("No price has changed behind a stated revenue.")
    stated = (_standing_for(facts, year, price) for price in changed)
    missing = (
        lacking(type(each), year, each.cells.get("tariff_class", account.name), "at the new prices")
        for each in stated
        if each
    )
    detail = (
        f"The other checks judge a stated revenue, which is older than a change to "
        f"{mentioned(changed)}. Record it again, or retract it and record quantities."
    )
    return rule.undecided(*dict.fromkeys(missing))._replace(detail=detail)

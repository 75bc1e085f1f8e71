"""A proposal judged on stated revenues says nothing of a price that was changed after them."""

from collections.abc import Sequence
from decimal import Decimal

from ledger.events.base import Event, Subject
from ledger.events.revenue import RevenueReported
from ledger.events.tariffs import ClassRevenueForecast, PriceSet, QuantityReported
from ledger.units import measure
from ledger.years import Year
from projections.checks.judging import priced_check
from projections.determination import clause_on
from projections.engine.catalogue import public
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.wording import mentioned
from projections.inputs.prices import before_gst
from projections.rules.account import ACCOUNTS, DUOS, Account


def _stated(facts: Facts, year: Year, account: Account) -> dict[str | None, Event]:
    """The revenues that stand for prices: a whole class's, and under None the account's."""
    classes = facts.standing(ClassRevenueForecast, year).values() if account is DUOS else ()
    found: dict[str | None, Event] = {
        each.tariff_class: each for each in classes if each.covers and each.prices == "proposed"
    }
    whole = facts.forecasts(RevenueReported, year).get((account.name, None))
    return found | ({None: whole} if whole and not facts.forecasts(QuantityReported, year) else {})


def _behind(stated: Event, versions: Sequence[PriceSet]) -> PriceSet:
    """The version of a price that a stated revenue was worked from."""
    earlier = [each for each in versions if each.order < stated.order]
    beside = [each for each in versions if each.known_at == stated.known_at]
    # One file may give the revenue first, and its prices after it.
    return beside[0] if beside and beside[0].order > stated.order else (earlier or versions[:1])[-1]


def _charge(price: PriceSet | None) -> tuple[Decimal | None, str] | None:
    return (before_gst(price).value, measure(price.unit).base) if price and price.value else None


@remembered
def _versions(facts: Facts, year: Year, account: Account) -> dict[Subject, list[PriceSet]]:
    found: dict[Subject, list[PriceSet]] = {}
    for price in facts.live(PriceSet, year):
        if price.account == account.name:
            found.setdefault(price.subject, []).append(price)
    return found


@remembered
def _unjudged(facts: Facts, year: Year, account: Account) -> list[tuple[PriceSet, Event]]:
    """Each price changed, added or retracted since its revenue. A first list is no change."""
    stated, changed = _stated(facts, year, account), []
    for revenue in stated.values():
        then = _versions(facts.as_known_at(revenue.known_at), year, account)
        every = _versions(facts, year, account) | then if then else {}
        for subject, versions in every.items():
            now = facts.standing(PriceSet, year).get(subject)
            price = now or versions[-1]
            if stated.get(price.tariff_class, stated.get(None)) is revenue:
                before = _behind(revenue, versions) if subject in then else None
                if _charge(before) != _charge(now):
                    changed += [(price, revenue)]
    return changed


@priced_check(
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
    missing = (
        lacking(type(each), year, each.cells.get("tariff_class", account.name), "at the new prices")
        for _, each in changed
    )
    detail = (
        "The other checks judge a stated revenue, which is older than a change to "
        f"{mentioned(price for price, _ in changed)}. "
        "Record it again, or retract it and record quantities."
    )
    return rule.undecided(*dict.fromkeys(missing))._replace(detail=detail)

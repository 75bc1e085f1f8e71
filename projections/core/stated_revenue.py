"""A proposal judged on stated revenues says nothing of a price that was changed after them."""

from collections.abc import Sequence

from ledger.events.base import Event, Subject
from ledger.events.revenue import RevenueReported
from ledger.events.tariffs import ClassRevenueForecast, PriceSet, QuantityReported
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


@remembered
def _unjudged(facts: Facts, year: Year, account: Account) -> list[PriceSet]:
    standing, every = facts.standing(PriceSet, year), facts.live(PriceSet, year)
    versions: dict[Subject, list[PriceSet]] = {}
    for price in every if len(every) > len(standing) else ():
        if price.account == account.name:
            versions.setdefault(price.subject, []).append(price)
    return [
        standing[subject]
        for subject, its in versions.items()
        if len(its) > 1 and (stated := _standing_for(facts, year, standing[subject]))
        if before_gst(_behind(stated, its)).value != before_gst(standing[subject]).value
    ]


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
        f"The other checks judge a stated revenue, which is older than {mentioned(changed)}. "
        "Record it again, or retract it and record quantities."
    )
    return rule.undecided(*dict.fromkeys(missing))._replace(detail=detail)

"""Was nothing brought forward?

An account with no earlier year opens on nil. That is often right, and often only means that its
history was not entered. The ledger asks where the year that should feed it has a determination.
"""

from dataclasses import replace
from functools import partial
from typing import cast

from ledger.events.audit import FigurePublished
from ledger.events.base import Event, Valued
from ledger.events.revenue import OpeningBalanceSet, TarApproved, TrueUpApproved
from ledger.years import Year
from projections.determination import determination, lag
from projections.engine.as_priced import as_priced
from projections.engine.asking import resting_on
from projections.engine.facts import Facts
from projections.engine.figure import Figure, nil
from projections.engine.notice import Notice, Reply, topic
from projections.engine.published import agreement
from projections.engine.stage import BEST, FORECAST
from projections.rules.account import DUOS, Account
from projections.workings import metering
from projections.workings.allowance import annual_revenue
from projections.workings.flows import begun_by, entitlement_from_parts, payments

NOTHING_BROUGHT_FORWARD = topic(
    "nothing-brought-forward",
    "An opening balance is taken as nil, though the year that should feed it lies under a "
    "determination in the ledger.",
    "question",
)


def feeding_year(facts: Facts, year: Year) -> Year:
    return year - (lag(facts, year) or 1)


def has_an_amount_to_price(facts: Facts, year: Year, account: Account) -> bool:
    """Whether the ledger knows the amount to which a true-up would be added."""
    if account.entitled_to == "payments":
        return bool(payments(facts, year, account, BEST))
    if account.entitled_to == "its own cap":
        return metering.annual_revenue(facts, year, account).is_known
    return annual_revenue(facts, year).is_known or bool(facts.standing(TarApproved, year))


def _without_a_true_up(facts: Facts, year: Year, account: Account) -> Figure:
    return entitlement_from_parts(facts, year, account, FORECAST).figure


def _printed_without_a_true_up(facts: Facts, year: Year, account: Account) -> list[Event]:
    """The approved or published amounts that agree with a nil true-up in the year as priced."""
    names = {f"{account}.allowed", "tar"} if account is DUOS else {f"{account}.allowed"}
    printed: list[Valued] = [
        each
        for each in facts.standing(FigurePublished, year).values()
        if each.figure.casefold() in names
    ]
    if account is DUOS:
        printed += facts.standing(TarApproved, year).values()
    if not printed:
        return []
    without = as_priced(facts, year, _without_a_true_up, account)
    return [each for each in printed if agreement(each, without) in ("agrees", "within_rounding")]


def _reply(question: Notice, later: Facts, then: Facts, account: Account) -> Reply:
    """The first answer settles it. Whatever comes after that is only news."""
    year = cast(Year, question.year)
    balances = [
        each
        for kind in (OpeningBalanceSet, TrueUpApproved)
        for each in later.live(kind, year)
        if each.cells["account"] == account.name
    ]
    printed = _printed_without_a_true_up(later, year, account)
    first = min((each.known_at.date() for each in (*balances, *printed)), default=None)
    if answers := frozenset(each for each in balances if each.known_at.date() == first):
        return Reply(answers)
    return Reply(settled=frozenset([question.id])) if printed else Reply()


def is_of_consequence(facts: Facts, year: Year, account: Account) -> bool:
    """Whether a nil opening would reach a balance or an allowed revenue."""
    return determination(facts, year) is not None and (
        begun_by(facts, year, account) or has_an_amount_to_price(facts, year, account)
    )


def nil_opening(facts: Facts, year: Year, account: Account) -> Figure:
    assumed, feeding = (
        nil(f"a {account} balance brought forward to {year}"),
        feeding_year(facts, year),
    )
    if not (determination(facts, feeding) and is_of_consequence(facts, year, account)):
        return assumed
    if _printed_without_a_true_up(facts, year, account):
        return assumed
    text = (
        f"Was nothing brought forward to the {account.label} account in {year}? No balance from "
        f"{feeding} was known for pricing it, so its true-up is taken as nil. Record "
        f"the opening balance or the true-up, or {feeding}'s figures under the dates on which they "
        "were known. If there was none, or it is within an amount already recorded, confirm this."
    )
    asked = NOTHING_BROUGHT_FORWARD(text, year, about=(account.name,))
    return resting_on(facts, assumed, replace(asked, reply_from=partial(_reply, account=account)))

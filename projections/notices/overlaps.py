"""The one detector of overlap: the amounts that add up in a year, and the signs that one of them is
already within another.

The strongest sign, a new name that is firmer than the rest, is a question. The sums themselves ask
it, since their checks must wait for the answer.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from difflib import get_close_matches
from itertools import groupby, pairwise
from typing import NamedTuple

from ledger.cells import words
from ledger.events.base import Event, Valued
from ledger.events.formulas import FormulaStated
from ledger.events.regulator import WHOLE_AMOUNTS, report_cited
from ledger.events.revenue import (
    AdjustmentDecided,
    ChargesUnpaid,
    IncentiveDecided,
    PassThroughDecided,
    PaymentReported,
    RevenueForgone,
    RevenueReported,
    StpisDecided,
    StpisEarned,
)
from ledger.events.tariffs import ClassRevenueForecast, PriceSet, QuantityReported
from ledger.events.titles import title
from ledger.units import measure, singular
from ledger.years import Year
from projections.checks.pass_throughs import every_pass_through
from projections.engine.facts import Facts
from projections.engine.figure import recorded, total
from projections.engine.notice import Notice
from projections.engine.stage import BEST
from projections.engine.wording import mentioned, named
from projections.formulas.in_force import formula_for, formulas
from projections.inputs.adding_up import ADDS_OR_REPLACES
from projections.inputs.stpis import APPLIES_AFTER
from projections.notices.register import FINDERS, Finder, Found, note
from projections.rules.account import ACCOUNTS
from projections.workings import flows
from projections.workings.allowance import adjustments, incentives

ADDED_UP: tuple[type[Valued], ...] = (
    *(IncentiveDecided, AdjustmentDecided, PassThroughDecided, RevenueReported),
    *(PaymentReported, RevenueForgone, ChargesUnpaid, ClassRevenueForecast),
)
LISTED: tuple[type[Valued], ...] = QuantityReported, PriceSet
# The stem of a formula's figure, and the type of the items that it adds to.
_ADDS_TO: dict[str, type[Valued]] = {
    **dict.fromkeys(("incentive", "stpis", "s_factor"), IncentiveDecided),
    "adjustment": AdjustmentDecided,
}
_NAME_COLUMNS = "name", "tariff_class", "tariff", "component"
_TOTAL = re.compile(r"(?i)\b(?:sub)?totals?\b|^sum\b")
_ALL = re.compile(r"(?i)(all|net|combined|overall|aggregate)\b")
_A_SHORT_LIST = 40
_NEAR = 0.8
_ALIKE = Decimal("0.9")


class Overlap(NamedTuple):
    event: Event
    within: Sequence[Event]  # what it may be the same money as
    sign: str
    column: str = "name"
    is_sure: bool = False  # it is called a total, and is their sum


def _amount(event: Event) -> Decimal:
    return recorded(event).value or Decimal(0)


def _counted(facts: Facts, kind: type[Valued], year: Year) -> list[Valued]:
    return [
        each
        for each in facts.standing(kind, year).values()
        if each.value and each.cells.get("status") not in ("applied", "rejected")
    ]


def _sums(items: Sequence[Valued], column: str) -> Iterator[list[Valued]]:
    """Those that differ only in that column, and so add to each other."""
    found: dict[tuple[object, ...], list[Valued]] = {}
    for each in items:
        found.setdefault(tuple(each.cells[c] for c in each.about if c != column), []).append(each)
    # A total that says what it covers stands for its items, and does not add to them.
    return (
        its for its in found.values() if its[1:] and not any(e.cells.get("covers") for e in its)
    )


def _last_digit(event: Valued) -> Decimal:
    return Decimal(1).scaleb(int(event.value.as_tuple().exponent)) * measure(event.unit).scale


def _is_the_sum(whole: Valued, parts: list[Valued], *, is_rounded: bool) -> bool:
    """Of all the rows above it, or of those since an earlier subtotal."""
    name = whole.cells.get("name") or ""
    is_for_all = not name or _ALL.match(name) or singular(words.key(name)) == words.key(whole.type)
    gap, leeway = _amount(whole), _last_digit(whole) / 2
    for count, part in enumerate(reversed(parts), 1):
        gap, leeway = gap - _amount(part), leeway + _last_digit(part) / 2
        if is_rounded and abs(gap) <= min(leeway, abs(_amount(whole)) / 50):
            return True
        if not gap and count == len(parts) > (1 if is_for_all else 2):
            return True
    return False


def totals(facts: Facts, year: Year, kind: type[Valued]) -> Iterator[Overlap]:
    """The rows that are called a total of others, or that are their sum."""
    items = _counted(facts, kind, year)
    for column in (each for each in _NAME_COLUMNS if each in kind.about):
        called = {name for name in {e.cells[column] for e in items} if _TOTAL.search(name or "")}
        may_be_unnamed = column == "name" and kind in ADDED_UP and len(items) <= _A_SHORT_LIST
        for its in _sums(items, column) if called or may_be_unnamed else ():
            for event in (each for each in its if may_be_unnamed or each.cells[column] in called):
                is_called = event.cells[column] in called
                parts = [e for e in its if e is not event and e.cells[column] not in called]
                above = [each for each in parts if each.position < event.position] or parts
                is_sum = _is_the_sum(event, above, is_rounded=is_called)
                if parts and (is_called or is_sum):
                    sign = "it looks like a total"
                    yield Overlap(event, parts, sign, column, is_called and is_sum)


def _renamed(its: list[Valued]) -> Iterator[Overlap]:
    """A revised figure is seldom far from the one that it revises."""
    for pair in pairwise(sorted(its, key=lambda each: abs(_amount(each)))):
        first, event = sorted(pair, key=lambda each: each.position)
        is_near = abs(_amount(pair[0])) >= abs(_amount(pair[1])) * _ALIKE
        if is_near and (first.known_at, first.recorded_at) != (event.known_at, event.recorded_at):
            yield Overlap(event, [first], "it has about the same amount under another name")


def _is_whole(event: Event) -> bool:
    return event.cells.get("name") == WHOLE_AMOUNTS.get(event.type, "")


def _beside_a_report(facts: Facts, year: Year, its: list[Valued]) -> Iterator[Overlap]:
    told = {each.subject for each in facts.live(type(its[0]), year) if report_cited(each)}
    if wholes := [each for each in its if _is_whole(each) or report_cited(each)]:
        for event in (each for each in its if each.subject not in told and each not in wholes):
            yield Overlap(event, wholes, "the report's own amount may include it")


def _beside_a_whole_price(facts: Facts, year: Year) -> Iterator[Overlap]:
    prices = facts.standing(PriceSet, year)
    for price in (each for each in prices.values() if each.name and each.value):
        if (whole := prices.get((*price.subject[:-1], None))) and whole.value:
            yield Overlap(price, [whole], "a price with no name may be the schemes' total")


def _joining_i_or_b(facts: Facts, year: Year) -> Iterator[Overlap]:
    """STPIS and a network's formulae join the recorded incentives and adjustments."""
    reward = (
        *_counted(facts, StpisDecided, year),
        *_counted(facts, StpisEarned, year - APPLIES_AFTER),
    )
    joining: list[tuple[Event, str, str]] = [(each, "stpis", "") for each in reward]
    for stated in formulas(facts, year).values():
        stem, _, which = stated.figure.partition("[")
        joining.append((stated, stem, which[:-1]))
    for event, stem, name in (each for each in joining if each[1] in _ADDS_TO):
        for item in _counted(facts, _ADDS_TO[stem], year):
            its_name = item.cells["name"]
            if formula_for(facts, year, f"{item.type}[{its_name}]"):
                continue
            if _is_whole(item):
                yield Overlap(event, [item], "the report's own amount may include it")
            elif get_close_matches(words.folded(name or stem), [words.folded(its_name)], 1, _NEAR):
                yield Overlap(event, [item], "it has nearly the same name")


def _rescheduled(facts: Facts, year: Year) -> Iterator[Overlap]:
    """With no total to hold them to, later years that add to an earlier one are suspect."""
    for its in (each for each in every_pass_through(facts).values() if not each.stating_the_total):
        by_date = sorted(its.approved, key=lambda each: each.order)
        rounds = [list(group) for _, group in groupby(by_date, key=lambda each: each.known_at)]
        for earlier, later in pairwise(rounds):
            amounts = {total(map(recorded, each)).value for each in (earlier, later)}
            is_spread = len(amounts) == 1 and len(later) > len(earlier) and any(amounts)
            if is_spread and later[0].shelf[1] == year:
                yield Overlap(
                    later[0], earlier, "its years have that sum, as if it was rescheduled"
                )


def _overlaps(facts: Facts, year: Year) -> Iterator[Overlap]:
    for kind in ADDED_UP:
        yield from totals(facts, year, kind)
        for its in _sums(_counted(facts, kind, year), "name"):
            yield from _renamed(its) if kind is not ClassRevenueForecast else ()
            yield from _beside_a_report(facts, year, its)
    yield from _joining_i_or_b(facts, year)
    yield from _rescheduled(facts, year)


def _asked(facts: Facts, year: Year) -> list[Notice]:
    sums = [incentives(facts, year), adjustments(facts, year)]
    for account in ACCOUNTS:
        sums += flows.paid(facts, year, account, BEST), flows.forgone(facts, year, account, BEST)
        sums += flows.other_revenue(facts, year, account, BEST)
    return [q for each in sums for q in each.questions if q.topic is ADDS_OR_REPLACES]


FINDERS[ADDS_OR_REPLACES.code] = Finder(_asked, ADDED_UP)


def _found(overlap: Overlap) -> Found:
    event, within, sign, *_ = overlap
    is_private = any(each.confidential for each in (event, *within)) or isinstance(
        event, ClassRevenueForecast
    )
    what = mentioned([event]) if is_private else f"The {title(event.type)} {named(event)}"
    others = named(within[0]) if len(within) == 1 and not is_private else mentioned(within)
    why = "they may be the same money" if is_private else sign
    return Found(
        f"{what} adds to {others}, so both count, yet {why}. If that is to count it twice, retract "
        "one or the other.",
        [event, *within],
        (event.type, event.named_subject, sign),
    )


@note(
    "overlap",
    "An amount adds to others, though there is a sign that it is the same money.",
    (*ADDED_UP, StpisDecided, StpisEarned, FormulaStated),
)
def overlaps(facts: Facts, year: Year) -> Iterator[Found]:
    questioned = {each.events[0].position for each in _asked(facts, year)}
    return (
        _found(each) for each in _overlaps(facts, year) if each.event.position not in questioned
    )


@note("overlap-in-prices", "The same, of a price or a quantity.", LISTED)
def overlaps_in_prices(facts: Facts, year: Year) -> Iterator[Found]:
    yield from (_found(each) for kind in LISTED for each in totals(facts, year, kind))
    yield from map(_found, _beside_a_whole_price(facts, year))

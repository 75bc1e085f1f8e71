"""Rows that would count twice, or only once, without their author meaning it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import cast

from ledger.cells import words
from ledger.errors import Fault
from ledger.events.base import Event, Valued
from ledger.events.revenue import (
    AdjustmentDecided,
    ChargesUnpaid,
    IncentiveDecided,
    PassThroughDecided,
    PaymentReported,
    RevenueForgone,
    RevenueReported,
)
from ledger.events.tariffs import ClassRevenueForecast, PriceSet, QuantityReported
from ledger.reading.drafts import Draft
from ledger.reading.seen import some_of
from ledger.store.index import name_columns
from ledger.units import measure, singular
from projections.facts import fate
from projections.figure import recorded
from replay.recording.plan import Plan

_ADDED_UP = (
    *(IncentiveDecided, AdjustmentDecided, PassThroughDecided, RevenueReported),
    *(PaymentReported, RevenueForgone, ChargesUnpaid, ClassRevenueForecast),
)
_LISTED = QuantityReported, PriceSet
_TOTAL = re.compile(r"(?i)\b(?:sub)?totals?\b|^sum\b")
_ALL = re.compile(r"(?i)(all|net|combined|overall|aggregate)\b")
_FOOTNOTE = re.compile(r"\s*(?:[*†‡¹²³⁴⁵⁶⁷⁸⁹]+|\([a-h]\)|\[\w\])$")
_A_SHORT_LIST = 40


def _amount(event: Event) -> Decimal:
    return recorded(event).value or Decimal(0)


def _last_digit(event: Valued) -> Decimal:
    return Decimal(1).scaleb(int(event.value.as_tuple().exponent)) * measure(event.unit).scale


def _is_named_for_all(event: Valued) -> bool:
    name = event.cells.get("name") or ""
    return not name or bool(_ALL.match(name)) or singular(words.key(name)) == words.key(event.type)


def _is_the_sum(whole: Valued, parts: list[Valued], *, is_rounded: bool) -> bool:
    """Of all the rows above it, or of those since an earlier subtotal."""
    gap, leeway = _amount(whole), _last_digit(whole) / 2
    for count, part in enumerate(reversed(parts), 1):
        gap, leeway = gap - _amount(part), leeway + _last_digit(part) / 2
        if is_rounded and abs(gap) <= min(leeway, abs(_amount(whole)) / 50):
            return True
        if not gap and count == len(parts) > (1 if _is_named_for_all(whole) else 2):
            return True
    return False


def _beside(plan: Plan, event: Valued, column: str) -> list[Valued]:
    """The amounts that differ from it only in that column, and so add to it."""
    same = [each for each in event.about if each != column]
    return [
        each
        for each in plan.after.facts.standing(type(event), event.shelf[1]).values()
        if each.value and each.subject != event.subject
        if all(each.cells[name] == event.cells[name] for name in same)
    ]


def _may_be_an_unnamed_total(plan: Plan, event: Valued) -> bool:
    return (
        isinstance(event, _ADDED_UP)
        and len(plan.after.facts.standing(type(event), event.shelf[1])) <= _A_SHORT_LIST
    )


def _totals(plan: Plan) -> Iterator[tuple[Draft, str, bool]]:
    """Each row that may be a total of others, its column, and whether it surely is."""
    for draft in plan.of_type(*_ADDED_UP, *(_LISTED if plan.is_small else ())):
        event = cast(Valued, draft.event)
        named = (each for each, _ in name_columns(type(event)) if each in event.about)
        column = next((each for each in named if _TOTAL.search(event.cells[each] or "")), None)
        if not event.value or not (
            column or (plan.is_small and _may_be_an_unnamed_total(plan, event))
        ):
            continue
        others = _beside(plan, event, column or "name")
        if any(each.cells.get("covers") for each in (event, *others)):
            continue
        parts = [each for each in others if not _TOTAL.search(each.cells[column or "name"] or "")]
        above = [each for each in parts if each.position < event.position] or parts
        is_sum = _is_the_sum(event, above, is_rounded=bool(column))
        if parts and (column or is_sum):
            yield draft, column or "name", bool(column) and is_sum


def faults(plan: Plan) -> Iterator[Fault]:
    for draft, column, is_sure in _totals(plan):
        if is_sure:
            mend = "Leave it out, or rename it if it is an amount of its own."
            yield draft.fault(
                column, f"this is the total of other rows, and would add to them. {mend}"
            )


def _schemes_beside_a_whole(plan: Plan) -> Iterator[str]:
    told = set()
    for draft in plan.of_type(PriceSet) if plan.is_small else ():
        price = cast(PriceSet, draft.event)
        if price.name and price.value:
            whole = plan.after.facts.standing(PriceSet, price.shelf[1]).get(
                (*price.subject[:-1], None)
            )
            if whole and whole.value and whole.position not in told:
                told.add(whole.position)
                message = f"this adds to #{whole.position}, which has no name. If that price is"
                yield str(draft.fault("name", f"{message} the schemes' total, retract it."))


def _bare(name: str) -> str:
    return _FOOTNOTE.sub("", name).lstrip("0").casefold()


def _namesakes(plan: Plan) -> Iterator[str]:
    """A spreadsheet drops the 0 of 010, and a footnote mark comes and goes."""
    by_bare: dict[tuple[str, str], list[str]] = defaultdict(list)
    for kind, name in sorted(plan.names_before):
        by_bare[kind, _bare(name)].append(name)
    for kind, name in sorted(plan.names_added):
        for other in by_bare[kind, _bare(name)][:1]:
            yield f"The {kind} {name} is new, and both it and {other} count. Check the spelling."
    if footnoted := sorted({name for _, name in plan.names_added if _FOOTNOTE.search(name)}):
        yield f"A footnote mark is kept as a part of the name in: {some_of(footnoted)}."


def warnings(plan: Plan) -> Iterator[str]:
    for draft, column, _ in _totals(plan):
        message = (
            "this looks like a total, and it adds to the other rows. If it is one, retract it."
        )
        yield str(draft.fault(column, message))
    for draft, first in plan.twins:
        if isinstance(draft.event, _ADDED_UP) and draft.event.value:
            message = f"it has the name and amount of row {first.row}, so only one of them counts."
            yield str(draft.fault(None, f"{message} If they are two amounts, name them apart."))
    for draft, earlier in plan.revivals:
        if (
            (rival := plan.before.facts.displaced_by(earlier))
            and rival.cells.get("value") != earlier.cells.get("value")
            and not plan.after.facts.displaced_by(draft.event)
        ):
            lapse = f"#{earlier.position}, which was {fate(earlier, rival)} by #{rival.position}"
            yield str(draft.fault(None, f"this brings back {lapse}. Check that you meant to."))
    yield from _schemes_beside_a_whole(plan)
    yield from _namesakes(plan)

"""Notes on an import's rows: what is allowed, but is more often a slip than meant."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from operator import attrgetter
from typing import cast

from ledger.events.audit import EventRetracted
from ledger.events.base import NO_YEAR, Valued
from ledger.events.revenue import CpiIndexPublished, DeterminationMade
from ledger.events.tariffs import PriceSet, QuantityReported
from ledger.reading.drafts import Draft
from ledger.reading.seen import some_of
from ledger.units import agree, charged_on, measure, things
from ledger.years import JULY_YEARS, Year, brief
from projections.engine.facts import fate, precedence
from projections.notices.overlaps import ADDED_UP
from projections.rules.account import METERING
from replay.notices.register import Remark, import_note
from replay.planning.plan import Plan
from replay.planning.repeats import is_of_a_version
from replay.present import display
from replay.timeline.snapshot import FAR

_PRICE_JUMP = 30
_FOOTNOTE = re.compile(r"\s*(?:[*†‡¹²³⁴⁵⁶⁷⁸⁹]+|\([a-h]\)|\[\w\])$")


@import_note("calendar-year", "A determination's years are taken as calendar years.")
def calendar_years(plan: Plan) -> Iterator[Remark]:
    for draft in plan.of_type(DeterminationMade)[:1] if plan.before.calendar == JULY_YEARS else ():
        first = plan.after.calendar.year(draft.event.shelf[1])
        if first.kind == "calendar":
            message = f"{first} is taken as 1 January to 31 December. A year from July is written"
            yield Remark(f"{message} like {Year(first + 1)}.", draft, "year")


@import_note("index-too-early", "A CPI index is dated before it could have been published.")
def index_too_early(plan: Plan) -> Iterator[Remark]:
    for draft in plan.of_type(CpiIndexPublished):
        if draft.event.known_at.isoformat()[:7] <= (quarter := draft.event.cells["quarter"]):
            message = f"the index for {quarter} was not yet published then. Check both dates."
            yield Remark(message, draft, "known_at")


@import_note("unlike-last-year", "A price is far from last year's, or is in another class.")
def unlike_last_year(plan: Plan) -> Iterator[Remark]:
    for draft in plan.of_type(PriceSet) if plan.is_small else ():
        yield from _unlike_last_year(plan, draft, cast(PriceSet, draft.event))


def _bare(name: str) -> str:
    return _FOOTNOTE.sub("", name).lstrip("0").casefold()


@import_note("near-name", "A new name differs from another by a leading 0 or a footnote mark.")
def near_names(plan: Plan) -> Iterator[Remark]:
    by_bare: dict[tuple[str, str], list[str]] = defaultdict(list)
    for kind, name in sorted(plan.names_before):
        by_bare[kind, _bare(name)].append(name)
    for kind, name in sorted(plan.names_added):
        for other in by_bare[kind, _bare(name)][:1]:
            yield Remark(
                f"The {kind} {name} is new, and both it and {other} count. Check the spelling."
            )
    if footnoted := sorted({name for _, name in plan.names_added if _FOOTNOTE.search(name)}):
        yield Remark(f"A footnote mark is kept as a part of the name in: {some_of(footnoted)}.")


@import_note("twin-rows", "Two rows have one name and amount, so only one of them counts.")
def twins(plan: Plan) -> Iterator[Remark]:
    for draft, first in plan.twins:
        if isinstance(draft.event, ADDED_UP) and draft.event.value:
            message = f"it has the name and amount of row {first.row}, so only one of them counts."
            yield Remark(f"{message} If they are two amounts, name them apart.", draft)


@import_note("brought-back", "A row restates an event that was corrected or retracted.")
def brought_back(plan: Plan) -> Iterator[Remark]:
    for draft, earlier in plan.revivals:
        if (
            (rival := plan.before.facts.displaced_by(earlier))
            and rival.cells.get("value") != earlier.cells.get("value")
            and not plan.after.facts.displaced_by(draft.event)
        ):
            lapse = f"#{earlier.position}, which was {fate(earlier, rival)} by #{rival.position}"
            yield Remark(f"this brings back {lapse}. Check that you meant to.", draft)


def _unlike_last_year(plan: Plan, draft: Draft, price: PriceSet) -> Iterator[Remark]:
    before = plan.after.facts.standing(PriceSet, Year.of(price.year) - 1).get(price.subject)
    if before and before.tariff_class != price.tariff_class:
        message = f"{price.tariff} was in {before.tariff_class} last year. Check the class."
        yield Remark(message, draft, "tariff_class")
    if (
        before
        and things(before.unit) == things(price.unit)
        and 0 < min(sizes := [_size(before), _size(price)]) * _PRICE_JUMP < max(sizes)
    ):
        message = f"last year's price, #{before.position}, is far from this. Check the unit."
        yield Remark(message, draft, "unit")


def _all_units_agree(plan: Plan, year: Year) -> bool:
    """Usually every event agrees, standing or not, and that is quick to see."""
    told = attrgetter("tariff", "component", "unit")
    units: set[tuple[str, str, str]] = set()
    for shelf in ((PriceSet.type, year), (QuantityReported.type, year)):
        units.update(
            map(told, chain(plan.before.shelf(shelf), plan.after.laid_over.get(shelf, ())))
        )
    measures = {(tariff, part, things(unit)) for tariff, part, unit in units}
    return len(measures) == len({each[:2] for each in measures})


@import_note(
    "units-do-not-fit", "A price cannot be charged on its quantity, or added to its other prices."
)
def ill_fitting(plan: Plan) -> Iterator[Remark]:
    kinds = PriceSet.type, QuantityReported.type
    for year in sorted(
        {plan.after.calendar.year(year) for kind, year in plan.after.laid_over if kind in kinds}
    ):
        if _all_units_agree(plan, year):
            continue
        quantities = plan.after.facts.standing(QuantityReported, year)
        firsts: dict[tuple[str, str], PriceSet] = {}
        for price in plan.after.facts.standing(PriceSet, year).values():
            which = price.tariff, price.component
            quantity = quantities.get(which)
            first = price if price.account == METERING.name else firsts.setdefault(which, price)
            if quantity and not agree(price.unit, quantity.unit):
                other: PriceSet | QuantityReported = quantity
                needed = charged_on(price.unit)
                cause = f"{price.unit} cannot be charged on {quantity.unit}; it needs {needed}"
            elif things(first.unit) != things(price.unit):
                other, cause = first, f"it is priced in both {first.unit} and {price.unit}"
            else:
                continue
            if draft := plan.draft_of(max((price, other), key=lambda event: event.position)):
                mend = "What rests on it is unknown until one of the units is changed."
                yield Remark(f"{' '.join(which)}, {year}: {cause}. {mend}", draft, "unit")


def _size(event: Valued) -> Decimal:
    return abs(event.value) * measure(event.unit).scale


@import_note("outranked", "A new event loses to one that the ledger already holds.")
def outranked(plan: Plan) -> Iterator[Remark]:
    """A new event that loses to one already in the ledger changes nothing today."""
    held = plan.before.stream.shelves
    for draft in plan.new.of(*held):
        # A report on an earlier year is expected to lose to a later one.
        if not draft.is_of_a_version and not isinstance(draft.event, EventRetracted):
            rival = plan.after.facts.displaced_by(draft.event)
            if rival and not plan.draft_of(rival) and fate(draft.event, rival) == "superseded":
                why = (
                    "is firmer"
                    if precedence(rival)[0] > precedence(draft.event)[0]
                    else "was known later"
                )
                message = f"this does not count, as {display.describe(rival)} {why}."
                yield Remark(f"{message} If that one is wrong, retract it.", draft)


@import_note("already-lapsed", "A row repeats an event that no longer counts.")
def repeated(plan: Plan) -> Iterator[Remark]:
    lapsed = [
        (draft, event, rival)
        for draft, event in plan.duplicates
        if not plan.draft_of(event) and (rival := plan.after.facts.displaced_by(event))
    ]
    # A file that holds an event and its successor is only being imported again.
    repeated = {event.position for _, event in plan.duplicates}
    for draft, event, rival in lapsed:
        if rival.position in repeated or plan.draft_of(rival):
            continue
        mend = "record it again with a note that says why"
        is_old = draft.event.known_at == event.known_at
        if fate(event, rival) == "superseded" and precedence(rival)[:2] != precedence(event)[:2]:
            if not is_old and precedence(rival)[0] > precedence(event)[0]:
                continue  # a restated estimate is expected to lose to the actual
            mend = f"retract #{rival.position}" if is_old else mend
        if rival.known_at > draft.event.known_at and is_of_a_version(rival):
            continue  # an earlier version of a workbook is expected to lose to a later one
        lapse = f"{fate(event, rival)} by #{rival.position}"
        message = f"already recorded as #{event.position}, which was {lapse}."
        yield Remark(f"{message} Only if it should count again, {mend}.", draft)


@import_note("out-of-turn", "A version of a workbook is older than one that is already loaded.")
def out_of_turn(plan: Plan) -> Iterator[Remark]:
    if days := sorted({brief(each.known_at) for each in plan.later_versions}):
        yield Remark(
            f"The version of {some_of(days)} was loaded before this one. It is applied again after "
            "it, so it still has the last word."
        )


@import_note("far-year", "An event is for a year far from all the others.")
def far_years(plan: Plan) -> Iterator[Remark]:
    named = {year for _, year in plan.new.groups}
    for year in plan.after.far_years() if named != {NO_YEAR} else ():
        for draft in plan.new.of(*(each for each in plan.new.groups if each[1] == year))[:1]:
            yield Remark(f"{year} is far from the network's other years. Check it.", draft, "year")
    for draft in plan.of_type(DeterminationMade):
        if (length := cast(DeterminationMade, draft.event).until - draft.event.shelf[1]) >= FAR:
            yield Remark(f"this period is {length + 1} years long. Check it.", draft, "last_year")

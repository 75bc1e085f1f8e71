"""What is allowed, but is more often a slip than meant."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from difflib import get_close_matches
from itertools import chain, islice
from operator import attrgetter

from ledger.events.audit import EventRetracted
from ledger.events.base import Valued
from ledger.events.revenue import (
    AccountEntry,
    AnnualRevenueSet,
    CpiChangeSet,
    CpiIndexPublished,
    NamedAmount,
    PassThroughDecided,
    PaymentReported,
    RealWaccSet,
    RevenueReported,
    StpisDecided,
    StpisEarned,
    TarApproved,
    WaccSet,
    XFactorSet,
)
from ledger.events.tariffs import PriceSet, QuantityReported
from ledger.reading.drafts import Draft, Novelty
from ledger.units import agree, charged_on, measure, things
from ledger.years import Year
from projections import usual
from projections.account import METERING
from projections.facts import fate, precedence
from replay.present import display
from replay.recording import (
    beside_formulas,
    beside_reports,
    calendars,
    displacements,
    double_counts,
    formulas,
    milestones,
)
from replay.recording.effects import effects
from replay.recording.plan import Plan

MOST = 20
_RATES = WaccSet, RealWaccSet, StpisEarned, CpiChangeSet, XFactorSet, StpisDecided
_STEADY = TarApproved, AnnualRevenueSet, RevenueReported, PaymentReported
_PRICE_JUMP = 30
_FRACTION_SIZED = Decimal("0.1")


def warnings(plan: Plan, networks: Sequence[str] = ()) -> list[str]:
    kinds = (
        _near_namesake(plan, networks),
        calendars.warnings(plan),
        double_counts.warnings(plan),
        _implausible(plan),
        formulas.warnings(plan),
        effects(plan),
        _ill_fitting(plan),
        _renamed(plan),
        beside_reports.warnings(plan),
        beside_formulas.warnings(plan),
        milestones.warnings(plan),
        displacements.warnings(plan),
        _outranked(plan),
        _repeated(plan),
    )
    found = list(islice(chain(*kinds), MOST + 1))
    return found[:MOST] + ["There are more warnings like these."] * (len(found) > MOST)


def _near_namesake(plan: Plan, networks: Sequence[str]) -> Iterator[str]:
    name = plan.before.network
    if name not in networks:
        for other in get_close_matches(name, networks, n=1, cutoff=0.8):
            yield f"This starts a new network, {name}, beside {other}. Check that you meant to."


def _implausible(plan: Plan) -> Iterator[str]:
    prices = [PriceSet] if plan.is_small else []
    for draft in plan.of_type(*_RATES, *_STEADY, CpiIndexPublished, *prices):
        event = draft.event
        if type(event) in _RATES and isinstance(event, Valued) and event.unit == "%":
            low, high = usual.RATES[event.type]
            if 0 < abs(event.value) < _FRACTION_SIZED:
                message = f"{event.value}% is so small that it may be a fraction. Check its scale."
                yield str(draft.fault("value", message))
            elif not low <= event.value <= high:
                message = f"{event.value}% is outside the usual {low}% to {high}% for {event.type}."
                yield str(draft.fault("value", f"{message} Check its scale."))
        elif type(event) in _STEADY and isinstance(event, Valued):
            yield from islice(_jumps(plan, draft, event), 1)
        elif type(event) is CpiIndexPublished and event.known_at.isoformat()[:7] <= event.quarter:
            message = f"the index for {event.quarter} was not yet published then. Check both dates."
            yield str(draft.fault("known_at", message))
        elif type(event) is PriceSet:
            yield from _unlike_last_year(plan, draft, event)


def _unlike_last_year(plan: Plan, draft: Draft, price: PriceSet) -> Iterator[str]:
    before = plan.after.facts.standing(PriceSet, Year.of(price.year) - 1).get(price.subject)
    if before and before.tariff_class != price.tariff_class:
        message = f"{price.tariff} was in {before.tariff_class} last year. Check the class."
        yield str(draft.fault("tariff_class", message))
    if (
        before
        and things(before.unit) == things(price.unit)
        and 0 < min(sizes := [_size(before), _size(price)]) * _PRICE_JUMP < max(sizes)
    ):
        yield str(
            draft.fault(
                "unit", f"last year's price, #{before.position}, is far from this. Check the unit."
            )
        )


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


def _ill_fitting(plan: Plan) -> Iterator[str]:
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
                yield str(draft.fault("unit", f"{' '.join(which)}, {year}: {cause}. {mend}"))


def _renamed(plan: Plan) -> Iterator[str]:
    """Items with different names add up, so a row that was only renamed counts twice."""
    for draft in plan.new.of(*plan.before.stream.shelves):
        event = draft.event
        if isinstance(event, NamedAmount | PassThroughDecided | AccountEntry) and event.value:
            for other in plan.before.facts.standing(type(event), event.shelf[1]).values():
                alike = other.subject[:-1] == event.subject[:-1] and _size(other) == _size(event)
                if alike and other.name != event.name and not plan.after.facts.displaced_by(other):
                    message = (
                        f"#{other.position} has this amount under another name, and both count."
                    )
                    yield str(
                        draft.fault("name", f"{message} If it was renamed, retract that one.")
                    )


def _size(event: Valued) -> Decimal:
    return abs(event.value) * measure(event.unit).scale


def _jumps(plan: Plan, draft: Draft, event: Valued) -> Iterator[str]:
    amount, year = _size(event), plan.after.calendar.year(event.year)
    for beside in (year - 1, year + 1, year - 2):
        neighbour = plan.after.facts.standing(type(event), beside).get(event.subject)
        other = _size(neighbour) if neighbour else None
        if amount and other and (amount > other * usual.JUMP or other > amount * usual.JUMP):
            ratio = (
                f"{amount / other:,.0f} times" if amount > other else f"1/{other / amount:,.0f} of"
            )
            yield str(
                draft.fault("unit", f"this {event.type} is {ratio} {beside}'s. Check its unit.")
            )


def _outranked(plan: Plan) -> Iterator[str]:
    """A new event that loses to one already in the ledger changes nothing today."""
    held = plan.before.stream.shelves
    for draft in plan.new.of(*held):
        # A report on an earlier year is expected to lose to a later one.
        if draft.novelty is Novelty.ALWAYS and not isinstance(draft.event, EventRetracted):
            rival = plan.after.facts.displaced_by(draft.event)
            if rival and not plan.draft_of(rival) and fate(draft.event, rival) == "superseded":
                why = (
                    "is firmer"
                    if precedence(rival)[0] > precedence(draft.event)[0]
                    else "was known later"
                )
                message = f"this does not count, as {display.describe(rival)} {why}."
                yield str(draft.fault(None, f"{message} If that one is wrong, retract it."))


def _repeated(plan: Plan) -> Iterator[str]:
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
        if fate(event, rival) == "superseded":
            mend = (
                mend
                if precedence(rival)[:2] == precedence(event)[:2]
                else f"retract #{rival.position}"
            )
        lapse = f"{fate(event, rival)} by #{rival.position}"
        message = f"already recorded as #{event.position}, which was {lapse}."
        yield str(draft.fault(None, f"{message} To reinstate it, {mend}."))

"""What is allowed, but is more often a slip than meant."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from difflib import get_close_matches
from itertools import chain, islice

from ledger.events.base import Valued
from ledger.events.revenue import (
    AnnualRevenueSet,
    CpiChangeSet,
    PaymentReported,
    RevenueReported,
    StpisDecided,
    WaccSet,
    XFactorSet,
)
from ledger.reading.batch import Draft
from ledger.units import measure
from ledger.years import Year, brief
from projections.facts import fate
from replay.recording.plan import Plan

MOST = 20
# In per cent. Energex's X factor was 40.05% in 2015-16.
_USUAL: dict[type[Valued], tuple[int, int]] = {
    WaccSet: (1, 20),
    CpiChangeSet: (-5, 20),
    XFactorSet: (-50, 50),
    StpisDecided: (-15, 15),
}
_STEADY = AnnualRevenueSet, RevenueReported, PaymentReported
_JUMP = 100


def cautions(plan: Plan, networks: Sequence[str] = ()) -> list[str]:
    kinds = _near_namesake(plan, networks), _implausible(plan), _outranked(plan), _repeated(plan)
    found = list(islice(chain(*kinds), MOST + 1))
    return found[:MOST] + ["There are more warnings like these."] * (len(found) > MOST)


def _near_namesake(plan: Plan, networks: Sequence[str]) -> Iterator[str]:
    name = plan.before.network
    if name not in networks:
        for other in get_close_matches(name, networks, n=1, cutoff=0.8):
            yield f"This starts a new network, {name}, beside {other}. Check that you meant to."


def _implausible(plan: Plan) -> Iterator[str]:
    for draft in plan.new:
        event = draft.event
        if type(event) in _USUAL and isinstance(event, Valued) and event.unit == "%":
            low, high = _USUAL[type(event)]
            if not low <= event.value <= high:
                message = f"{event.value}% is outside the usual {low}% to {high}% for {event.type}."
                yield str(draft.fault("value", f"{message} Check its scale."))
        elif type(event) in _STEADY and isinstance(event, Valued):
            yield from islice(_jumps(plan, draft, event), 1)


def _size(event: Valued) -> Decimal:
    return abs(event.value) * measure(event.unit).scale


def _jumps(plan: Plan, draft: Draft, event: Valued) -> Iterator[str]:
    amount, year = _size(event), Year.of(event.year)
    for beside in (year - 1, year + 1, year - 2):
        neighbour = plan.after.facts.standing(type(event), beside).get(event.subject)
        other = _size(neighbour) if neighbour else None
        if amount and other and (amount > other * _JUMP or other > amount * _JUMP):
            ratio = (
                f"{amount / other:,.0f} times" if amount > other else f"1/{other / amount:,.0f} of"
            )
            yield str(
                draft.fault("unit", f"this {event.type} is {ratio} {beside}'s. Check its unit.")
            )


def _outranked(plan: Plan) -> Iterator[str]:
    """A new event that loses to one already in the ledger changes nothing today."""
    held = plan.before.stream.shelves
    for draft in plan.new if held else ():
        if draft.event.shelf in held:
            rival = plan.after.facts.displaced_by(draft.event)
            if rival and not plan.draft_of(rival) and fate(draft.event, rival) == "superseded":
                message = f"#{rival.position} is firmer or later, so it still stands, not this."
                yield str(draft.fault(None, message))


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
            mend += f", as firm and known no earlier than {brief(rival.known_at)}"
            mend = f"retract #{rival.position}, or {mend}"
        lapse = f"{fate(event, rival)} by #{rival.position}"
        message = f"already recorded as #{event.position}, which was {lapse}."
        yield str(draft.fault(None, f"{message} To reinstate it, {mend}."))

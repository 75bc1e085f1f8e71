"""When a row says nothing that the ledger has not been told."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from ledger.events.audit import EventRetracted
from ledger.events.base import Event, Shelf, Subject
from ledger.events.formulas import FormulaStated
from ledger.events.regulator import report_cited
from ledger.events.revenue import PassThroughDecided
from ledger.reading.batch import Batch
from ledger.reading.drafts import Draft
from ledger.units import printed_places
from ledger.years import MARKET_TIME
from projections.engine.figure import recorded
from projections.engine.operations import to_places
from replay.timeline.snapshot import Snapshot, in_known_order

EVER = datetime(9000, 1, 1, tzinfo=MARKET_TIME)
_CITATION = "source", "note", "confidential"


def substance(event: Event) -> dict[str, object]:
    told = {name: cell for name, cell in event.cells.items() if name not in Event.model_fields}
    if isinstance(event, FormulaStated):
        told["figure"] = event.subject
    if "value" in told:
        amount = recorded(event, unit=event.cells.get("unit", "index"))
        told |= {"value": amount.value, "unit": amount.unit}
        told |= {
            each: recorded(event, each).value for each in ("total", "banked") if told.get(each)
        }
    return told


def _is_cited_alike(event: Event, earlier: Event) -> bool:
    return all(event.cells[each] == earlier.cells[each] for each in _CITATION)


def is_repeat(event: Event, earlier: Event) -> bool:
    """By value, since a spreadsheet saves 12.50 as 12.5."""
    return _is_cited_alike(event, earlier) and substance(event) == substance(earlier)


def is_a_coarser_copy(event: Event, earlier: Event) -> bool:
    """As a spreadsheet saves it again: to the digits shown."""
    said, says = substance(earlier), substance(event)
    printed = event.cells.get("value")
    if (
        isinstance(printed, Decimal)
        and len(printed.as_tuple().digits) > 1
        and "unit" in event.cells
    ):
        places = printed_places(printed, event.cells["unit"])
        said["value"] = to_places(recorded(earlier).value or Decimal(0), places)
    return said == says and _is_cited_alike(event, earlier)


def is_dated_alike(event: Event, earlier: Event) -> bool:
    """A spreadsheet drops the seconds."""
    return event.known_at in (earlier.known_at, earlier.known_at.replace(second=0, microsecond=0))


def had_vanished(ledger: Snapshot, event: Event) -> bool:
    """Whether it was retracted only because a version of its workbook lacked it."""
    retraction = ledger.facts.retractions().get(event.position)
    read_from = retraction and retraction.read_from
    return bool(read_from and not read_from.cell)


def is_of_a_version(event: Event) -> bool:
    return bool((event.read_from and event.read_from.map) or report_cited(event))


def about(event: Event) -> tuple[Shelf, Subject, object]:
    """Events about the same thing replace each other by date."""
    status = None if type(event) is PassThroughDecided else event.cells.get("status")
    return event.shelf, event.subject, status


def _is_unchanged(event: Event, earlier: Event) -> bool:
    """A version's source may name its file or its cell, so that is not compared."""
    is_alike = event.note in (None, earlier.note) and event.confidential == earlier.confidential
    return is_alike and substance(earlier) == substance(event)


class Told:
    """All that the ledger has been told of each thing, for rows that may only tell it again."""

    def __init__(self, ledger: Snapshot) -> None:
        self._ledger, self._read = ledger, set[Shelf]()
        self._told: dict[object, list[Event]] = defaultdict(list)
        self._vanishing: dict[int, EventRetracted] = {}

    def _of(self, event: Event) -> Sequence[Event]:
        if event.shelf not in self._read:
            self._read.add(event.shelf)
            for each in self._ledger.shelf(event.shelf):
                self._told[about(each)].append(each)
        return self._told.get(about(event), ())

    def add(self, event: Event) -> None:
        """A version's new event, against which the next version is read."""
        if isinstance(event, EventRetracted):
            self._vanishing[event.retracts] = event
        self._told[about(event)] = sorted([*self._of(event), event], key=in_known_order)

    def _is_live(self, event: Event, moment: datetime) -> bool:
        held = self._ledger.facts.retractions()
        retraction = self._vanishing.get(event.position) or held.get(event.position)
        return retraction is None or retraction.known_at > moment

    def repeated_by(self, draft: Draft) -> Event | None:
        event, told = draft.event, self._of(draft.event)
        says_the_same = _is_unchanged if draft.is_of_a_version else is_repeat
        then = [
            e for e in told if e.known_at <= event.known_at and self._is_live(e, event.known_at)
        ]
        if then and says_the_same(event, then[-1]):
            return then[-1]
        for at, earlier in enumerate(told):
            is_alike = says_the_same(event, earlier) or is_a_coarser_copy(event, earlier)
            if is_alike and self._was_overruled(earlier, told[at + 1 :], draft):
                return earlier
        return None

    def _was_overruled(self, earlier: Event, later: Sequence[Event], draft: Draft) -> bool:
        """Whether the row would undo a person's decision. A workbook may change its own mind."""
        is_retracted = earlier.position in self._ledger.facts.retractions()
        if is_retracted and not had_vanished(self._ledger, earlier):
            return True
        moment = max(earlier.known_at, draft.event.known_at)
        return any(
            each.known_at <= moment and self._is_live(each, EVER)
            for each in later
            if not (draft.is_of_a_version and is_of_a_version(each))
        )


def told_before(then: Snapshot, draft: Draft, batch: Batch) -> Event | None:
    """The event that stood when a row became known, for a row that is news only without one."""
    event = draft.event
    standing = then.facts.standing(type(event), event.shelf[1]).get(event.subject)
    if standing is None:
        return None
    said, says = substance(standing), substance(event)
    # An amount that gives way is also published, and so reconciled.
    differs = any(said[column] != cell for column, cell in says.items() if cell is not None)
    if differs and "value" not in says:
        message = f"#{standing.position} says otherwise, and is kept. Retract it to take this."
        batch.warnings.append(str(draft.fault(None, message)))
    return standing

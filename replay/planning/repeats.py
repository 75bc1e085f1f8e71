"""When a row says nothing that the ledger has not been told."""

from collections import defaultdict
from decimal import Decimal

from ledger.events.base import Event, Shelf, Subject
from ledger.events.formulas import FormulaStated
from ledger.events.revenue import PassThroughDecided
from ledger.reading.batch import Batch
from ledger.reading.drafts import Draft, Novelty
from ledger.units import printed_places
from projections.engine.figure import recorded
from projections.engine.operations import to_places
from replay.timeline.snapshot import Snapshot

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
    return bool(read_from and read_from.map and not read_from.cell)


class Versions:
    """What earlier versions of a mapped workbook said."""

    def __init__(self) -> None:
        self._said: dict[tuple[Snapshot, Shelf], dict[Subject, list[Event]]] = {}

    def unchanged(self, then: Snapshot, event: Event) -> Event | None:
        """A cell that has not changed is no news, even where its event was since corrected."""
        if (then, event.shelf) not in self._said:
            by_subject = self._said[then, event.shelf] = defaultdict(list)
            for each in then.shelf(event.shelf):
                by_subject[each.subject].append(each)
        said = self._said[then, event.shelf][event.subject]
        status = event.cells.get("status")
        if type(event) is not PassThroughDecided:
            said = [each for each in said if each.cells.get("status") == status]
        live = [each for each in said if each.position not in then.facts.retractions()]
        mapped = [each for each in said if each.read_from and each.read_from.map]
        for earlier in (*live[-1:], *(e for e in mapped[-1:] if not had_vanished(then, e))):
            is_noted_alike = event.note in (None, earlier.note)
            is_alike = is_noted_alike and event.confidential == earlier.confidential
            if is_alike and substance(earlier) == substance(event):
                return earlier
        return None


def told_before(then: Snapshot, draft: Draft, batch: Batch) -> Event | None:
    """The event that stood when a restating row became known, if the row is no news beside it."""
    event = draft.event
    standing = then.facts.standing(type(event), event.shelf[1]).get(event.subject)
    if standing is None:
        return None
    said, says = substance(standing), substance(event)
    if draft.novelty is Novelty.IF_CHANGED:
        return standing if said == says else None
    # An amount that gives way is also published, and so reconciled.
    differs = any(said[column] != cell for column, cell in says.items() if cell is not None)
    if differs and "value" not in says:
        message = f"#{standing.position} says otherwise, and is kept. Retract it to take this."
        batch.warnings.append(str(draft.fault(None, message)))
    return standing

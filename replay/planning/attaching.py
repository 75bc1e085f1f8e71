"""A write's documents also go behind those of its rows that were already recorded."""

from collections.abc import Iterator

from ledger.events.audit import DocumentAttached
from ledger.reading.batch import Batch
from ledger.reading.drafts import Draft
from projections.inputs.documents import documents_of
from replay.planning.plan import Plan


def attachments(made: Plan, batch: Batch) -> Iterator[Draft]:
    repeated = {event.position: (draft, event) for draft, event in made.duplicates if event.hash}
    for draft, event in repeated.values():
        held = documents_of(made.before.facts, event)
        if lacking := {key: name for key, name in batch.attached.items() if key not in held}:
            attachment = DocumentAttached(
                network=event.network,
                known_at=event.known_at,
                source=draft.event.source,
                attaches=event.position,
                documents=lacking,
            )
            yield Draft(attachment, draft.origin, draft.row)

"""What a submission holds: a write as it was read, to be planned again when it is approved."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from ledger import clock, limits
from ledger.errors import Refused
from ledger.events import EVENT_TYPES
from ledger.events.base import Event
from ledger.events.titles import title
from ledger.reading.batch import Batch, Mapped
from ledger.reading.drafts import Draft, Novelty
from ledger.reading.exports import Exported
from ledger.store import documents, submissions
from ledger.store.chain import Review
from ledger.store.database import Database
from ledger.store.submissions import Submission
from projections.engine.wording import some


class Approval(NamedTuple):
    """A second person's yes, which is saved in the write that records the submission's events."""

    submission: str
    by: str

    def given(self, database: Database, connection: Connection) -> Review:
        """It is read again under the lock, so two approvals at once record it once."""
        submission = submissions.get(database, connection, self.submission)
        submission.approve(self.by)
        submissions.save(database, connection, submission)
        return Review(self.by, submission.submitted_at)


def _written(event: Event) -> tuple[str, str]:
    return event.type, event.content().decode()


def _event(kind: str, content: str) -> Event:
    return EVENT_TYPES[kind].model_validate_json(content)


def of_events(events: Iterable[Event]) -> Batch:
    batch = Batch()
    for event in events:
        batch.drafts.add(Draft(event, "The submission", None), event.network.casefold())
    return batch


def _content(batch: Batch) -> bytes:
    if len(batch.drafts) > limits.SUBMITTED_ROWS:
        raise Refused(f"A submission takes at most {limits.SUBMITTED_ROWS:,} rows. Split it.")
    mapped = batch.mapped
    years = {name: sorted(its) for name, its in mapped.years.items()} if mapped else {}
    told = {
        "rows": [
            (*_written(event), origin, row, novelty.name, exported)
            for event, origin, row, novelty, exported in batch.drafts
        ],
        "unread": list(map(_written, batch.unread)),
        "map": (mapped.name, mapped.digest, years) if mapped else None,
        "retracts_vanished": batch.retracts_vanished,
        "attached": batch.attached,
        "warnings": batch.warnings,
    }
    return json.dumps(told).encode()


def batch_of(database: Database, submission: Submission) -> Batch:
    told = json.loads(documents.read(database, submission.content))
    batch = Batch(
        warnings=told["warnings"],
        unread=[_event(*each) for each in told["unread"]],
        retracts_vanished=told["retracts_vanished"],
        attached=told["attached"],
    )
    if told["map"]:
        name, digest, years = told["map"]
        covered = {network: set(its) for network, its in years.items()}
        # Its headings were checked when it was submitted.
        batch.mapped = Mapped(name, digest, covered, lambda _, __: None, [])
    for kind, content, origin, row, novelty, exported in told["rows"]:
        event = _event(kind, content)
        draft = Draft(event, origin, row, Novelty[novelty], exported and Exported(*exported))
        batch.drafts.add(draft, event.network.casefold())
    return batch


def _summary(events: Sequence[Event]) -> str:
    kinds = dict.fromkeys(title(each.type) for each in events)
    years = sorted({each.cells["year"] for each in events if "year" in each.cells})
    return f"{len(events):,} event(s): {some(list(kinds))}" + (
        f", for {some(years)}" if years else ""
    )


def submit(
    database: Database, connection: Connection, batch: Batch, new: Sequence[Event], by: str
) -> str:
    """Returns its id. The same write, sent again while it waits, is the same submission."""
    content = _content(batch)
    digest = documents.digest(content)
    for each in submissions.listed(database, connection, only_waiting=True):
        if (each.content, each.submitted_by) == (digest, by):
            return each.short_id
    documents.keep(database, connection, [content, *batch.documents.values()])
    named = {each.network.casefold(): each.network for each in (*batch.drafts.events(), *new)}
    networks = list(named.values())
    submission = Submission(networks, _summary(new), digest, by, clock.now())
    submissions.save(database, connection, submission)
    return submission.short_id


def submitted(data: Mapping[str, object]) -> str:
    """What to say of a write that waits. Empty for one that does not."""
    told = f"Submitted as {data.get('submission')}. It counts once a second person approves it."
    return told if data.get("submission") else ""

"""The second person's work: seeing what waits, and approving it or returning it."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from ledger.errors import Conflict, Refused, Unavailable
from ledger.events.audit import YearSealed
from ledger.events.base import Event
from ledger.events.tariffs import MilestoneReached
from ledger.reading.batch import Batch
from ledger.reading.seen import some_of
from ledger.store import submissions
from ledger.store.application import Store
from ledger.store.submissions import Submission
from replay.answer import Answer
from replay.evidence.lodging import lodging
from replay.evidence.seal import write_with
from replay.present import display
from replay.present.tables import Cited, Row, Table
from replay.recording import waiting
from replay.recording.importer import Importer
from replay.recording.preview import LISTED
from replay.recording.waiting import Approval
from replay.shapes import EventJson, ReviewJson, SubmissionJson, SubmissionsJson
from replay.timeline.comparison import differences_from
from replay.timeline.snapshot import Snapshot


def _json(submission: Submission) -> SubmissionJson:
    decision = submission.decision
    return {
        "id": submission.short_id,
        "networks": submission.networks,
        "summary": submission.summary,
        "state": submission.state,
        "submitted_by": submission.submitted_by,
        "submitted_at": submission.submitted_at.isoformat(),
        "decided_by": decision.by if decision else None,
        "decided_at": decision.at.isoformat() if decision else None,
        "reason": decision.reason if decision else None,
    }


def _standing(each: SubmissionJson) -> str:
    decided = (
        f" by {each['decided_by']}, {str(each['decided_at'])[:10]}" if each["decided_by"] else ""
    )
    return each["state"] + decided + (f": {each['reason']}" if each["reason"] else "")


def _listing(title: str, listed: list[SubmissionJson]) -> Answer[SubmissionsJson]:
    rows = [
        Row(
            [
                each["id"],
                f"{', '.join(each['networks'])}\n{each['summary']}",
                f"{each['submitted_by']}\n{each['submitted_at'][:10]}",
                _standing(each),
            ]
        )
        for each in listed
    ]
    columns = ["Id", "What", "Submitted by", "State"]
    table = Table("", columns, rows, note="" if rows else "There are none.")
    keys = list(SubmissionJson.__annotations__)
    return Answer({"submissions": listed}, title, "", lambda: [table], keys, lambda: listed)


def _seal_tables(events: Sequence[Event], now: Snapshot) -> Iterator[Table]:
    *_, seal = events
    tar, verdicts = json.loads(seal.cells["figures"])["tar"], json.loads(seal.cells["checks"])
    failed = [name for name, result in verdicts.items() if result == "fail"]
    lead = f"It seals {seal.cells['year']} with TAR of {display.full(tar, '$')}. "
    lead += f"These checks fail: {', '.join(failed)}." if failed else "No check fails."
    if isinstance(seal, YearSealed) and not events[1:] and differences_from(now, seal)[0]:
        lead += f" It is of position {seal.sealed_position}, and THE YEAR HAS MOVED SINCE."
    yield Table("Would record", ["Event"], [Row([Cited(each)]) for each in events], lead=lead)


def _sources(events: Sequence[EventJson]) -> Table:
    """The second name goes on each row's source and reason too."""
    cited: dict[tuple[str, str], list[str]] = defaultdict(list)
    for each in events:
        cited[str(each["source"]), str(each.get("note", ""))].append(f"#{each['position']}")
    rows = [Row([some_of(its), *told]) for told, its in islice(cited.items(), LISTED)]
    more = f"And {len(cited) - LISTED:,} more." if len(cited) > LISTED else ""
    return Table("Sources and notes", ["Rows", "Source", "Note"], rows, note=more)


class Review:
    def __init__(
        self,
        store: Store,
        importer: Importer,
        snapshot_of: Callable[[str], Snapshot],
        admits: Callable[..., bool],
    ) -> None:
        self._admits = admits
        self._database, self._importer, self._snapshot_of = store.database, importer, snapshot_of

    def get(self, short_id: str) -> Submission:
        self._database.require()
        with self._database.reading() as connection:
            found = submissions.get(self._database, connection, short_id)
        if not self._admits(*found.networks):
            raise submissions.absent(short_id)
        return found

    def lists(self, document: str) -> bool:
        """Whether a submission that waits has the document."""
        listed = self.listed(lambda _: True, every=False).data["submissions"]
        batches = (waiting.batch_of(self._database, self.get(each["id"])) for each in listed)
        return any(document in (e.documents or ()) for b in batches for e in b.drafts.events())

    def listed(
        self, wanted: Callable[[Sequence[str]], bool], *, every: bool
    ) -> Answer[SubmissionsJson]:
        self._database.require()
        with self._database.reading() as connection:
            found = submissions.listed(self._database, connection, only_waiting=not every)
        listed = [
            _json(each) for each in found if self._admits(*each.networks) and wanted(each.networks)
        ]
        return _listing("Submissions" if every else "Submissions that wait for review", listed)

    def _sealing(self, batch: Batch) -> Sequence[Event] | None:
        """A seal as it was made, or a lodging worked again on today's ledger. None for others."""
        *before, seal = batch.drafts.events()[-2:]
        if not isinstance(seal, YearSealed):
            return None
        now, events = self._snapshot_of(seal.network), list[Event]([seal])
        if before and isinstance(milestone := before[0], MilestoneReached):
            year = now.calendar.year(seal.year)
            events = lodging(now, year, milestone.date, seal.source, seal.note)
        if not events or any(events[-1].cells[c] != seal.cells[c] for c in ("figures", "checks")):
            raise Conflict(f"{seal.year} has changed since. Return this, and have it lodged again.")
        events[-1].take_position(now.head.position + len(events))
        return events

    def events_of(self, short_id: str) -> list[Event]:
        """What it would record now, to be laid over the ledger."""
        (submission := self.get(short_id)).require_waiting()
        batch = waiting.batch_of(self._database, submission)
        if sealing := self._sealing(batch):
            return list(sealing)
        return [event for made in self._importer.plans(batch) for event in made.events]

    def shown(self, short_id: str) -> Answer[ReviewJson]:
        submission = self.get(short_id)
        batch = waiting.batch_of(self._database, submission)
        rows = list(batch.drafts.events())
        data: ReviewJson = {
            **_json(submission),
            "events": [],
            "moves": [],
            "documents": {d: name for e in rows for d, name in (e.documents or {}).items()},
            "positions": {},
            "refusal": None,
        }
        told = f"{', '.join(submission.networks)}. Submitted by {submission.submitted_by} on "
        told += f"{submission.submitted_at.date()}, and {_standing(data)}."
        answer = Answer(
            data, f"Submission {data['id']}", told, list, ["type"], lambda: data["events"]
        )
        if submission.decision:
            return replace(answer, tables=lambda: [Table("", [], [], note=submission.summary)])
        try:
            if sealing := self._sealing(batch):
                data["events"] = [each.flat() for each in sealing]
                now = self._snapshot_of(sealing[0].network)
                return replace(answer, tables=lambda: list(_seal_tables(sealing, now)))
            preview = self._importer.preview(batch)
        except Unavailable:
            raise
        except Refused as refusal:
            data["refusal"] = why = str(refusal)
            return replace(
                answer, tables=lambda: [Table("It cannot be recorded now", [], [], note=why)]
            )
        data["events"], data["moves"] = preview.data["events"], preview.data["moves"]
        data["positions"] = preview.data["positions"]
        named = [Row([name, digest]) for digest, name in data["documents"].items()]
        attached = [Table("Documents", ["Name", "SHA-256"], named)] if named else []
        columns = list(dict.fromkeys(name for each in data["events"] for name in each))
        return replace(
            answer,
            tables=lambda: [*preview.tables(), _sources(data["events"]), *attached],
            columns=columns,
            notices=preview.notices,
        )

    def approve(
        self, short_id: str, by: str, expected: Mapping[str, int] | None = None
    ) -> Answer[SubmissionsJson]:
        submission = self.get(short_id)
        submission.require_waiting()
        submission.require_a_second_person(by)
        batch, approval = waiting.batch_of(self._database, submission), Approval(short_id, by)
        if sealing := self._sealing(batch):
            now = self._snapshot_of(sealing[-1].network)
            write_with(now, sealing, submission.submitted_by, approval)
            return _listing(f"Approved {submission.short_id}.", [_json(self.get(short_id))])
        done = self._importer.record(batch, submission.submitted_by, expected, approval=approval)
        listing = _listing(
            f"Approved {submission.short_id}. {done.title}", [_json(self.get(short_id))]
        )
        return replace(listing, notices=done.notices)

    def send_back(self, short_id: str, by: str, reason: str) -> Answer[SubmissionsJson]:
        self.get(short_id)
        with self._database.writing() as connection:
            submission = submissions.get(self._database, connection, short_id)
            submission.send_back(by, reason)
            submissions.save(self._database, connection, submission)
        return _listing(f"{submission.short_id} is {submission.state}.", [_json(submission)])

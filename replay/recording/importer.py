"""Recording a batch: all of it or none, and only once."""

import getpass
import json
from collections.abc import Callable, Mapping, Sequence
from typing import cast

from sqlalchemy import Connection

from ledger import limits
from ledger.errors import Conflict, Refused
from ledger.events.audit import EventRetracted, ReviewPolicySet, YearSealed
from ledger.progress import Progress
from ledger.reading.batch import Batch
from ledger.reading.drafts import Draft
from ledger.reading.seen import some_of
from ledger.store import documents
from ledger.store.application import Store
from ledger.store.receipts import Retry
from ledger.store.versions import keep
from projections.engine.notice import topic
from replay.answer import Answer
from replay.notices.importing import on_a_plan, on_reading
from replay.planning import consistency, plan, versions
from replay.planning.attaching import attachments
from replay.planning.plan import Plan
from replay.planning.repeats import EVER
from replay.present.tables import Table
from replay.recording import preview, waiting
from replay.recording.waiting import Approval
from replay.shapes import ImportJson, notice_json
from replay.timeline.snapshot import Snapshot, Stream, on_the_clock

_TRIES = 3  # the last is worked out under the lock, so that a busy ledger starves no writer
_COLUMNS = ("recorded", "duplicates", "dry_run")
MOVES_A_SEAL = topic("moves-a-sealed-year", "An import changes the results of a sealed year.")
VANISHED = topic(
    "vanished", "An earlier version of the workbook gave events that this one does not."
)


def current_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown user"


def checked_plan(
    before: Snapshot, drafts: Sequence[Draft], batch: Batch, *, supposed: bool = False
) -> Plan:
    made = plan.make(before.at(EVER), drafts, batch, supposed=supposed)
    if batch.attached and not batch.faults and (more := list(attachments(made, batch))):
        made = plan.make(made.before, drafts := [*drafts, *more], batch, supposed=supposed)
    if not (batch.faults or supposed):
        made = versions.settled(made, drafts, batch)
    for fault in consistency.faults(made):
        batch.report(fault)
    return made


class Importer:
    def __init__(
        self,
        store: Store,
        stream_of: Callable[[str], Stream],
        networks: Callable[[], list[str]],
        progress: Progress,
    ) -> None:
        self._store, self._stream_of, self._networks = store, stream_of, networks
        self._progress = progress

    def plans(self, batch: Batch) -> list[Plan]:
        if len(batch.drafts.groups) > limits.NETWORKS:
            raise Refused(
                f"An import names at most {limits.NETWORKS} networks, the limit, and this names "
                f"{len(batch.drafts.groups):,}. Check its network column, or split it."
            )
        plans = [
            checked_plan(Snapshot(self._stream_of(drafts[0].event.network)), drafts, batch)
            for drafts in map(batch.drafts.of, batch.drafts.groups)
        ]
        batch.refuse_if_faulty()
        if not plans:
            mend = "Fill in at least one row."
            if batch.mapped:
                mend = "The map finds no values, so nothing is taken as vanished. Check its cells."
            raise Refused(" ".join([*batch.warnings, "There are no events to record.", mend]))
        return plans

    def preview(
        self, batch: Batch, expected: Mapping[str, int] | None = None
    ) -> Answer[ImportJson]:
        plans = self.plans(batch)
        _require_position(plans, expected)
        moved = [each for made in plans for each in preview.moves(made)]
        data = _outcome(batch, plans, self._networks(), dry_run=True)
        data["events"], data["moves"] = preview.entries(plans), moved
        if self._store.database.exists():
            with self._store.database.reading() as connection:
                if any(self._must_wait(connection, made) for made in plans):
                    data["needs_review"] = True
        return _answer(data, lambda: [*_vanished(plans, batch), *preview.tables(plans, moved)])

    def record(
        self,
        batch: Batch,
        recorded_by: str,
        expected: Mapping[str, int] | None = None,
        retry: Retry | None = None,
        approval: Approval | None = None,
    ) -> Answer[ImportJson]:
        # All is worked out before the lock is taken, and again if another write came first.
        plans = self.plans(batch)
        data = _outcome(batch, plans, self._networks(), dry_run=False)
        if not self._store.database.exists():
            _require_position(plans, expected)
            self._store.database.create()
        for tries_left in reversed(range(_TRIES)):
            with self._store.database.writing() as connection:
                if retry and (reply := retry.earlier_reply(connection)):
                    # A reply that an earlier version kept has no notices.
                    return _answer(cast(ImportJson, {"notices": [], **json.loads(reply)}))
                is_stale = any(
                    self._stream_of(p.before.network).head != p.before.head for p in plans
                )
                if is_stale and not tries_left:
                    plans = self.plans(batch)
                    data = _outcome(batch, plans, self._networks(), dry_run=False)
                if not (is_stale and tries_left):
                    _require_position(plans, expected)
                    data = self._write(connection, batch, plans, data, recorded_by, approval)
                    if retry:
                        retry.keep(connection, json.dumps(data))
                    break
            plans = self.plans(batch)
            data = _outcome(batch, plans, self._networks(), dry_run=False)
        return _answer(data, lambda: _vanished(plans, batch))

    def _write(
        self,
        connection: Connection,
        batch: Batch,
        plans: Sequence[Plan],
        data: ImportJson,
        recorded_by: str,
        approval: Approval | None,
    ) -> ImportJson:
        store, database = self._store, self._store.database
        store.require_current_index()
        review = approval and approval.given(database, connection)
        if not review and any(self._must_wait(connection, made) for made in plans):
            _require_recorded_targets(plans)
            new = [event for made in plans for event in made.events]
            waits_as = waiting.submit(database, connection, batch, new, recorded_by)
            positions = {made.before.network: made.before.head.position for made in plans}
            return {**data, "recorded": 0, "positions": positions, "submission": waits_as}
        if any(made.events or made.version for made in plans):
            documents.keep(database, connection, batch.documents.values())
        for made in plans:
            if made.events:
                head = made.before.head
                store.append(connection, head, made.events, recorded_by, self._progress, review)
            if made.version:
                keep(database, connection, made.before.network, made.version)
        return data

    def _must_wait(self, connection: Connection, made: Plan) -> bool:
        policy = self._store.policy(connection, made.before.network)
        may_change = policy.in_force or made.of_type(ReviewPolicySet)
        return bool(may_change) and policy.holds_back(made.events)


def _require_recorded_targets(plans: Sequence[Plan]) -> None:
    """A submission's rows have no positions until it is approved."""
    for made in plans:
        for draft in made.of_type(EventRetracted):
            is_new = draft.event.cells["retracts"] > made.before.head.position
            if is_new and not (draft.exported or draft.is_of_a_version):
                message = "a write that waits for review can retract only what is recorded."
                raise Refused("Nothing was submitted.", [draft.fault("retracts", message)])


def _vanished(plans: Sequence[Plan], batch: Batch) -> list[Table]:
    return [versions.table(p, is_retracted=batch.retracts_vanished) for p in plans if p.vanished]


def _require_position(plans: Sequence[Plan], expected: Mapping[str, int] | None) -> None:
    by_folded = {network.casefold(): position for network, position in (expected or {}).items()}
    for made in plans:
        network, position = made.before.network, made.before.head.position
        if (wanted := by_folded.get(network.casefold(), position)) != position:
            raise Conflict(
                f"{network} is at position {position}, not {wanted}. "
                "Look at what was recorded since, and try again."
            )


def _outcome(
    batch: Batch, plans: Sequence[Plan], networks: Sequence[str], *, dry_run: bool
) -> ImportJson:
    told, known = on_reading(batch), list(networks)
    for made in plans:
        told += on_a_plan(made, known)
        told += on_the_clock(made.before.network, made.before.head)
        known.append(made.before.network)
    for made in plans:
        if made.before.years(YearSealed.type):
            told += [
                MOVES_A_SEAL(f"This moves {year['network']} {year['year']}, which is sealed.")
                for year in preview.moves(made, sealed_only=True)
            ]
    gone = [event for made in plans for event in made.vanished]
    if gone and not batch.retracts_vanished:
        text = (
            f"{len(gone):,} event(s) from an earlier version are not in this one, and still stand: "
            f"{some_of([f'#{each.position}' for each in gone])}. To retract them all, import it "
            "again with --retract-vanished."
        )
        told.append(VANISHED(text, None, gone))
    # Two networks' notices may share an id, so these are only put in order.
    notices = sorted(told, key=lambda each: each.topic.kind != "question")
    data: ImportJson = {
        "recorded": sum(len(made.new) for made in plans),
        "duplicates": sum(len(made.duplicates) for made in plans),
        "dry_run": dry_run,
        "positions": {
            made.before.network: made.before.head.position + (0 if dry_run else len(made.new))
            for made in plans
        },
        "warnings": [each.text for each in notices],
        "notices": list(map(notice_json, notices)),
    }
    if batch.mapped or gone:
        data["vanished"] = [event.flat() for event in gone]
    return data


def _answer(data: ImportJson, tables: Callable[[], Sequence[Table]] = list) -> Answer[ImportJson]:
    verb = "Would record" if data["dry_run"] else "Recorded"
    title = f"{verb} {data['recorded']:,} event(s)."
    title = waiting.submitted(data) or title
    if data["duplicates"]:
        title += f" {data['duplicates']:,} already recorded, and not added again."
    caption = "; ".join(f"{name} is at position {at}" for name, at in data["positions"].items())
    if data["dry_run"]:
        caption = f"Dry run: nothing was written. {caption}"
    columns = (*_COLUMNS, "submission") if "submission" in data else _COLUMNS
    return Answer(data, title, caption, tables, columns, lambda: [data], data["notices"])

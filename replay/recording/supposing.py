"""Laying a file's events over a ledger, to see what they would do."""

from collections.abc import Sequence
from datetime import datetime

from ledger.errors import Refused
from ledger.reading.batch import Batch
from ledger.reading.drafts import Draft
from ledger.years import Year, brief
from projections.core.pricing import is_proposed, priced_at
from replay.recording.importer import checked_plan
from replay.recording.warnings import warnings
from replay.timeline.snapshot import Snapshot


def _dated_as_proposals(snapshot: Snapshot, batch: Batch, drafts: Sequence[Draft]) -> list[Draft]:
    """Undated prices are meant to be judged, which they would not be once their year is priced."""
    undated, facts = datetime.fromisoformat(batch.defaults.known_at or ""), snapshot.at().facts
    moments: dict[Year, datetime] = {}

    def dated(draft: Draft) -> Draft:
        event, year = draft.event, Year(draft.event.shelf[1])
        if event.known_at != undated or not is_proposed(event) or priced_at(facts, year) >= undated:
            return draft
        moments[year] = priced_at(facts, year)
        return draft._replace(event=event.model_copy(update={"known_at": moments[year]}))

    found = list(map(dated, drafts))
    batch.warnings += (
        f"The what-if's undated prices and forecasts for {year} are tried as its proposal, as if "
        f"known when it was priced on {brief(moment)}."
        for year, moment in moments.items()
    )
    return found


def laid_over(snapshot: Snapshot, batch: Batch) -> Snapshot:
    ours = _dated_as_proposals(snapshot, batch, batch.drafts.of(snapshot.network.casefold()))
    plan = checked_plan(snapshot, ours, batch, supposed=True)
    batch.refuse_if_faulty()
    if not ours:
        raise Refused(f"The what-if file has no events for {snapshot.network}. Check its network.")
    what_if = plan.what_if._replace(warnings=batch.warnings + warnings(plan))
    return Snapshot(snapshot.stream, snapshot.as_at, snapshot.head, what_if)

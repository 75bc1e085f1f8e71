"""Laying a file's events over a ledger, to see what they would do."""

from collections.abc import Sequence
from datetime import datetime

from ledger.errors import Refused
from ledger.events.base import Event
from ledger.events.formulas import FormulaStated, InputSet
from ledger.reading.batch import Batch
from ledger.reading.drafts import Draft
from ledger.years import Year, brief
from projections.core.pricing import is_proposed, priced_at
from projections.facts import Facts
from projections.own.in_force import every_formula
from replay.recording.importer import checked_plan
from replay.recording.warnings import warnings
from replay.timeline.snapshot import Snapshot


def _is_a_rule_to_try(facts: Facts, event: Event, priced: datetime) -> bool:
    """Unless an earlier date would make it lose to the one that it is to be tried in place of."""
    if isinstance(event, FormulaStated):
        rivals: Sequence[Event] = every_formula(facts)
    elif isinstance(event, InputSet):
        rivals = facts.live(InputSet, event.shelf[1])
    else:
        return False
    name = event.named_subject.casefold()
    return not any(e.named_subject.casefold() == name and e.known_at > priced for e in rivals)


def _dated_as_proposals(snapshot: Snapshot, batch: Batch, drafts: Sequence[Draft]) -> list[Draft]:
    """Undated prices are meant to be judged, which they would not be once their year is priced."""
    undated, facts = datetime.fromisoformat(batch.defaults.known_at or ""), snapshot.at().facts
    moments: dict[Year, datetime] = {}

    def dated(draft: Draft) -> Draft:
        event, year = draft.event, facts.year(draft.event.shelf[1])
        if event.known_at != undated or priced_at(facts, year) >= undated:
            return draft
        if not (is_proposed(event) or _is_a_rule_to_try(facts, event, priced_at(facts, year))):
            return draft
        moments[year] = priced_at(facts, year)
        return draft._replace(event=event.model_copy(update={"known_at": moments[year]}))

    found = list(map(dated, drafts))
    batch.warnings += (
        f"The what-if's undated prices, forecasts and formulae for {year} are tried as its "
        f"proposal, as if known when it was priced on {brief(moment)}."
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

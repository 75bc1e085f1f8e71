"""Where a year's proposal stands, and what is to be done next."""

from ledger.events.audit import FigurePublished, YearSealed
from ledger.events.regulator import report_cited
from ledger.events.revenue import TarApproved
from ledger.events.tariffs import MilestoneReached, QuantityReported
from ledger.years import Year
from projections.checks.dates import last_day_to_lodge, last_day_to_publish
from projections.engine.facts import Facts
from projections.engine.figure import Figure, as_day
from projections.inputs.proposed import has_a_proposal
from projections.inputs.tariff_revenue import is_constrained
from replay.shapes import APPROVAL, FILL_IN, LATE, LODGE, PUBLISH, ProposalJson


def milestones(facts: Facts, year: Year) -> dict[str, MilestoneReached]:
    return {each.kind: each for each in facts.standing(MilestoneReached, year).values()}


def _reached(facts: Facts, year: Year) -> set[str]:
    return {kind for kind, each in milestones(facts, year).items() if each.date <= facts.today}


def _is_approved(facts: Facts, year: Year) -> bool:
    """The regulator publishes a year's workbook only with its approval."""
    printed = facts.standing(FigurePublished, year).values()
    return bool(
        _reached(facts, year) & {"approved", "published"}
        or facts.standing(TarApproved, year)
        or any(map(report_cited, printed))
    )


def _day(due: Figure) -> str | None:
    return None if due.value is None else as_day(due.value).isoformat()


def proposal(facts: Facts, year: Year) -> ProposalJson:
    reached = _reached(facts, year)
    if _is_approved(facts, year):
        if "published" in reached or facts.today >= year.first_day:
            return {
                "state": "approved",
                "next_step": f"Prepare {year + 1}",
                "due": _due(facts, year + 1),
            }
        due = _day(last_day_to_publish(facts, year))
        return {"state": "approved", "next_step": PUBLISH, "due": due}
    if "lodged" in reached or facts.standing(YearSealed, year):
        return {"state": "lodged", "next_step": APPROVAL, "due": None}
    if has_a_proposal(facts, year) or facts.live(QuantityReported, year):
        if facts.today >= year.first_day:
            return {"state": "draft", "next_step": LATE, "due": None}
        return {"state": "draft", "next_step": LODGE, "due": _due(facts, year)}
    return {"state": "not_started", "next_step": FILL_IN, "due": _due(facts, year)}


def _due(facts: Facts, year: Year) -> str | None:
    """A period's first proposal is due from the day of its determination, which we do not hold."""
    return _day(last_day_to_lodge(facts, year)) if is_constrained(facts, year) else None

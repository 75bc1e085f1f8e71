"""Milestones whose dates are unlikely. A mistyped one would pass its check, or move the pricing."""

from collections.abc import Iterator
from itertools import combinations

from ledger.events.tariffs import MilestoneReached
from ledger.years import Year
from replay.recording.plan import Plan

_IN_ORDER = "lodged", "approved", "published"


def warnings(plan: Plan) -> Iterator[str]:
    years = {draft.event.shelf[1] for draft in plan.of_type(MilestoneReached)}
    for year in map(plan.after.calendar.year, sorted(years)):
        standing = plan.after.facts.standing(MilestoneReached, year)
        reached = [standing[kind,] for kind in _IN_ORDER if (kind,) in standing]
        doubts = {
            later.kind if plan.draft_of(later) else earlier.kind: (
                f"{year} would be {later.kind} on {later.date}, before it was {earlier.kind} on "
                f"{earlier.date}. Check both dates."
            )
            for earlier, later in combinations(reached, 2)
            if later.date < earlier.date
        }
        for each in reached:
            doubt = _out_of_season(each, year) or doubts.get(each.kind)
            if doubt and (draft := plan.draft_of(each)):
                yield str(draft.fault("date", doubt))


def _out_of_season(milestone: MilestoneReached, year: Year) -> str | None:
    days_before = (year.first_day - milestone.date).days
    is_early = days_before > (year - 1).days_in_twelve_months
    if milestone.kind == "approved" and (is_early or days_before <= 0):
        return (
            f"{year} will be judged on what was known on {milestone.date}, which is not in the "
            "year before it. Check the date."
        )
    if is_early:
        return f"{milestone.date} is over a year before {year} begins. Check the date and the year."
    return None

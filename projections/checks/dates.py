"""The days by which a proposal must be lodged, and its prices published.

These are not about prices, so they read the milestones as they now stand.
"""

from ledger.events.tariffs import MilestoneReached
from ledger.years import Year
from projections.checks.tariffs import is_loaded
from projections.engine.catalogue import Cited, check, figure, public
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts, lacking
from projections.engine.figure import DATE, Figure, as_day, on_day, recorded, unknown
from projections.inputs.tariff_revenue import is_constrained
from projections.rules import business_days, ner
from projections.workings.side_limit import FIRST_YEAR


def _has_dates(facts: Facts, year: Year) -> bool:
    return is_loaded(facts, year) or bool(facts.live(MilestoneReached, year))


def _day(facts: Facts, year: Year, kind: str) -> Figure:
    event = facts.standing(MilestoneReached, year).get((kind,))
    return recorded(event, "date") if event else unknown(lacking(MilestoneReached, year, kind))


@figure("due.lodged", "Last day to be lodged", DATE)
def last_day_to_lodge(facts: Facts, year: Year) -> Cited:
    rule = ner.in_force(ner.LODGING, year)
    return Cited(on_day(year.months_before(rule.months_before or 0)), rule.clause, rule.reading)


@figure("due.published", "Last day to be published", DATE)
def last_day_to_publish(facts: Facts, year: Year) -> Cited:
    rule = ner.in_force(ner.PUBLISHING, year)
    approval = facts.standing(MilestoneReached, year).get(("approved",))
    due = _day(facts, year, "approved")
    if approval:
        due += (
            business_days.shift(approval.date, rule.business_days_after or 0) - approval.date
        ).days
    if rule.business_days_before:
        fixed = business_days.shift(year.first_day, -rule.business_days_before)
        due = due if approval and approval.date > fixed else on_day(fixed)
    return Cited(due, rule.clause, rule.reading)


def _not_yet_due(verdict: Check, why: str) -> Check:
    return verdict.in_doubt("not yet due", why)._replace(result="not_applicable", margin=None)


@check("lodged", "The proposal was lodged in time", when=_has_dates, **public("show"))
def lodged_in_time(facts: Facts, year: Year) -> Check:
    version = ner.in_force(ner.LODGING, year)
    label = f"The proposal was lodged {version.months_before} months before the year"
    rule = Requirement(version.clause, version.reading, label)
    if not is_constrained(facts, year):
        return rule.does_not_apply(FIRST_YEAR)
    due = year.months_before(version.months_before or 0)
    room = last_day_to_lodge(facts, year) - _day(facts, year, "lodged")
    verdict = rule.by_margin(room, "days", f"It was due by {due}.")
    if not facts.standing(MilestoneReached, year) and facts.today <= due:
        return _not_yet_due(verdict, f"It is not due until {due}.")
    return verdict


@check("published", "Prices were published in time", when=_has_dates, **public("show"))
def published_in_time(facts: Facts, year: Year) -> Check:
    version = ner.in_force(ner.PUBLISHING, year)
    label = f"Prices were published within {version.business_days_after} business days of approval"
    mend = "They were published late."
    if version.business_days_before:
        label = (
            f"Prices were published {version.business_days_before} business days before the year"
        )
        mend += " If the approval came too late for that, record its milestone."
    room = last_day_to_publish(facts, year) - _day(facts, year, "published")
    verdict = Requirement(version.clause, version.reading, label).by_margin(room, "days", mend)
    due, reached = last_day_to_publish(facts, year).value, facts.standing(MilestoneReached, year)
    has_passed = facts.today >= year.first_day if due is None else facts.today > as_day(due)
    if not (("approved",) in reached or ("published",) in reached or has_passed):
        return _not_yet_due(verdict, "The proposal is not yet approved.")
    return verdict

"""The checks on how a customer's assignment, or an objection to it, was handled."""

from datetime import date

from ledger.events.assignment import (
    CustomerEvent,
    NoticeGiven,
    ObjectionAcknowledged,
    ObjectionReceived,
    OutcomeNotified,
    ReviewLimitSet,
    TariffAssigned,
)
from ledger.years import Year
from projections.engine.catalogue import Listing, check
from projections.engine.check import Check, Requirement
from projections.engine.facts import Facts, lacking
from projections.engine.figure import on_day, recorded
from projections.extras.assignment.records import a_year_after, in_year, of_customer
from projections.rules import business_days
from projections.rules.sources import ATTACHMENT_14, PRICING_PROPOSAL

REVIEW_CLAUSE = f"{PRICING_PROPOSAL}, Appendix 6"
ACKNOWLEDGEMENT_DAYS = 1
# Appendix 6's limits, for its own classes. A review_limit event sets them for any class.
REVIEW_DAYS = {"SAC": 10, "CAC": 20, "ICC": 20}
NOTICE_READING = "Notice must name the new tariff, and be dated at least a day before the change."
_OF_ASSIGNMENTS: Listing = {
    "each": lambda facts, year: in_year(facts, TariffAssigned, year),
    "listed_in": ("customers",),
}
_OF_OBJECTIONS: Listing = {
    "clause": REVIEW_CLAUSE,
    "each": lambda facts, year: in_year(facts, ObjectionReceived, year),
    "listed_in": ("customers",),
}


@check(
    "notice[{assignment.nmi}/{assignment.date}]",
    "The retailer had notice before the change",
    clause=f"{ATTACHMENT_14}, Appendix D, paragraph 6",
    reading=NOTICE_READING,
    like=_OF_ASSIGNMENTS,
)
def notice_first(facts: Facts, year: Year, assignment: TariffAssigned) -> Check:
    rule = Requirement()
    assignments = of_customer(facts, TariffAssigned, assignment.nmi, year)
    previous = max(
        (each.date for each in assignments if each.date < assignment.date), default=date.min
    )
    notices = [
        notice
        for notice in of_customer(facts, NoticeGiven, assignment.nmi, year + 1)
        if notice.tariff == assignment.tariff and notice.date >= previous
    ]
    if not notices:
        return rule.undecided(f"notice ({assignment.nmi}, {assignment.tariff})")
    room = recorded(assignment, "date") - recorded(notices[0], "date") - 1
    return rule.by_margin(room, "days", "Notice was not given before the change.")


@check(
    "one_change[{request.nmi}/{request.date}]",
    "It is the only requested change in 12 months",
    clause=f"{PRICING_PROPOSAL}, section 9.3",
    when=lambda facts, year, request: request.kind == "requested",
    like=_OF_ASSIGNMENTS,
)
def one_request_a_year(facts: Facts, year: Year, request: TariffAssigned) -> Check:
    rule = Requirement()
    assignments = of_customer(facts, TariffAssigned, request.nmi, year)
    earlier = [each for each in assignments if each.date < request.date]
    if requests := [each for each in earlier if each.kind == "requested"]:
        room = recorded(request, "date") - on_day(a_year_after(requests[-1].date))
        return rule.by_margin(room, "days", f"The last request took effect on {requests[-1].date}.")
    if any(each.kind == "new" or a_year_after(each.date) <= request.date for each in earlier):
        return rule.passes("The customer has made no earlier request.")
    return rule.undecided(f"assignment ({request.nmi}, the one in force 12 months earlier)")


@check(
    "acknowledgement[{objection.nmi}/{objection.date}]",
    "The acknowledgement came in time",
    like=_OF_OBJECTIONS,
)
def acknowledged(facts: Facts, year: Year, objection: ObjectionReceived) -> Check:
    return _answered(facts, year, objection, ObjectionAcknowledged, ACKNOWLEDGEMENT_DAYS)


@check("outcome[{objection.nmi}/{objection.date}]", "The outcome came in time", like=_OF_OBJECTIONS)
def decided(facts: Facts, year: Year, objection: ObjectionReceived) -> Check:
    limit = facts.standing(ReviewLimitSet, year).get((objection.tariff_class,))
    days = int(limit.value) if limit else REVIEW_DAYS.get(objection.tariff_class.upper())
    if days is None:
        return Requirement().undecided(lacking(ReviewLimitSet, year, objection.tariff_class))
    return _answered(facts, year, objection, OutcomeNotified, days)


def _answered(
    facts: Facts, year: Year, objection: ObjectionReceived, kind: type[CustomerEvent], days: int
) -> Check:
    rule = Requirement(
        label=f"The {kind.type} came within {days} business day{'' if days == 1 else 's'}"
    )
    due = business_days.shift(objection.date, days)
    replies = of_customer(facts, kind, objection.nmi, year + 1)
    if reply := next((each for each in replies if each.date >= objection.date), None):
        return rule.by_margin(
            on_day(due) - recorded(reply, "date"), "days", f"It was due on {due}."
        )
    if facts.today > due:
        return rule.fails(f"It was due on {due}, and none is recorded.")
    return rule.undecided(f"{kind.type} ({objection.nmi}), due on {due}")

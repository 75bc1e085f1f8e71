"""Notes on when a year was priced, and on what has come to light since."""

from collections.abc import Iterator
from datetime import datetime
from itertools import combinations

from ledger.events.audit import FigurePublished
from ledger.events.regulator import WHOLE_AMOUNTS
from ledger.events.revenue import TarApproved
from ledger.events.tariffs import MilestoneReached
from ledger.years import Year, brief, end_of
from projections import contents
from projections.determination import determination
from projections.engine.as_priced import priced_at
from projections.engine.facts import Facts
from projections.engine.figure import events_behind
from projections.engine.wording import mentioned, some
from projections.inputs.named_amounts import INCENTIVES
from projections.inputs.proposed import proposed_at, proposed_too_late
from projections.notices.register import Found, note
from projections.rules.account import ACCOUNTS, DUOS
from projections.workings import accounts, allowance, revenue_cap, side_limit

_MILESTONES = "lodged", "approved", "published"


@note("first-known-later", "A result was unknown on the pricing day, and is as it was first known.")
def first_known_later(facts: Facts, year: Year) -> Iterator[Found]:
    day = priced_at(facts, year)
    later: dict[datetime, list[str]] = {revenue_cap.tar_priced_at(facts, year): ["TAR"]}
    for check in contents.checks(facts, year):
        later.setdefault(check.judged_at or day, []).append(check.name)
    for moment in sorted(each for each in later if each > day):
        yield Found(
            f"{year} was priced on {brief(day)}. These were unknown on that day, and stay as they "
            f"were first known, on {brief(moment)}: {some(later[moment], 3)}.",
            about=(brief(moment),),
        )


@note("tar-moved", "TAR as now known is not TAR as priced.")
def tar_moved(facts: Facts, year: Year) -> Iterator[Found]:
    if revenue_cap.tar(facts, year).value != revenue_cap.tar_as_priced(facts, year).value:
        day = brief(priced_at(facts, year))
        text = f"TAR has moved since {year} was priced on {day}. Its checks keep to TAR as priced."
        yield Found(text, revenue_cap.news_since_pricing(facts, year), ("tar",))


@note("verdict-overtaken", "A check that did not fail when the year was priced would fail today.")
def verdict_overtaken(facts: Facts, year: Year) -> Iterator[Found]:
    for check in contents.checks(facts, year):
        if (now := check.overtaken_by) and now.result == "fail" and not check.restricted:
            late = events_behind(now.figures, check.judged_at)
            yield Found(
                f"{check.name} keeps the verdict that it had when {year} was priced. On what is "
                f"known now it would fail. {now.detail}",
                late,
                (check.name,),
            )


@note("proposed-too-late", "Prices or forecasts became known after the proposal was judged.")
def too_late(facts: Facts, year: Year) -> Iterator[Found]:
    if late := proposed_too_late(facts, year):
        yield Found(
            f"Known only after {year}'s proposal was judged on {brief(proposed_at(facts, year))}: "
            f"{mentioned(late)}. A check that could be decided then does not judge them. To have "
            "them judged, date them by that day.",
            late,
            ("proposal",),
        )


@note(
    "no-approval-day",
    "With no approved milestone, the checks count news that followed the approved TAR.",
)
def no_approval_day(facts: Facts, year: Year) -> Iterator[Found]:
    printed = (e for e in facts.standing(FigurePublished, year).values() if e.figure == "tar")
    stated = facts.standing(TarApproved, year).get(()) or next(printed, None)
    if stated is None or ("approved",) in facts.standing(MilestoneReached, year):
        return
    moment, day = end_of(stated.known_at.date()), priced_at(facts, year)
    priced = revenue_cap.tar_as_priced(facts, year).value
    if moment < day and revenue_cap.tar(facts.as_known_at(moment), year).value not in (
        None,
        priced,
    ):
        yield Found(
            f"With no approved milestone, {year} is taken as priced on {brief(day)}. So its checks "
            f"count what moved TAR after #{stated.position} stated it. If it was approved sooner, "
            "record that milestone.",
            [stated],
        )


@note("priced-on-a-retracted-event", "What was priced rests on an event that was retracted later.")
def since_retracted(facts: Facts, year: Year) -> Iterator[Found]:
    true_ups = [accounts.true_up(facts, year, account) for account in ACCOUNTS]
    held = [
        each
        for each in (*true_ups, revenue_cap.tar_as_priced(facts, year))
        if each.operands[0].as_at
    ]
    retractions = facts.retractions() if held else {}
    if retractions and (gone := [e for e in events_behind(held) if e.position in retractions]):
        yield Found(
            f"What was priced for {year} rests on {mentioned(gone)}, since retracted. If that "
            "never counted, retract it again with its own known_at.",
            gone,
        )


def _nils_assumed_for_last_year(facts: Facts, year: Year) -> Iterator[str]:
    """The parts that this year has and last year lacks, which then count in full."""
    letters = side_limit.changing_terms(facts, year)
    parts = [
        ("I", allowance.incentives),
        ("B", allowance.adjustments),
        ("C", allowance.pass_throughs),
    ]
    decided = determination(facts, year)
    is_within_i = WHOLE_AMOUNTS["incentive"] in INCENTIVES.names(facts, year - 1)
    if decided and decided.rulebook.stpis_in == "I" and not is_within_i:
        parts.append(("I", allowance.stpis))
    for letter, part in parts:
        if (
            letter in letters
            and part(facts, year).value
            and revenue_cap.part_as_priced(facts, year - 1, part).is_assumed
        ):
            yield part(facts, year).name
    settles = "B" in letters and accounts.true_up(facts, year, DUOS).value
    if settles and accounts.opening(facts, year - 1, DUOS).is_assumed:
        yield "true_up"


@note("nil-for-last-year", "The side limit takes a part of last year's I, B or C as nil.")
def nil_for_last_year(facts: Facts, year: Year) -> Iterator[Found]:
    if assumed := list(_nils_assumed_for_last_year(facts, year)):
        parts = " and ".join(assumed).replace("_", "-")
        yield Found(
            f"The permissible change takes {year - 1}'s {parts} as nil, because none was recorded "
            "for that year's prices. It can move the limit a lot. If there was one, and it is not "
            "within an amount already recorded, record it under the date on which it was known.",
            about=tuple(assumed),
        )


@note(
    "last-year-dated-late",
    "The side limit takes a part of last year's TAR that is dated after that TAR.",
)
def last_year_dated_late(facts: Facts, year: Year) -> Iterator[Found]:
    last = year - 1
    terms = [side_limit.TERMS[each] for each in side_limit.changing_terms(facts, year)]
    if not terms or not revenue_cap.has_tar(facts, last):
        return
    moment = revenue_cap.tar_priced_at(facts, last)
    pairs = (
        (revenue_cap.part_as_priced(facts, last, each), each(facts.as_known_at(moment), last))
        for each in terms
    )
    since = events_behind([taken for taken, then in pairs if taken.value != then.value], moment)
    if late := [each for each in since if "value" in each.cells]:
        yield Found(
            f"The permissible change takes {mentioned(late)} to have been in {last}'s prices, "
            "though dated after its TAR. If one was not, record a nil in its place, dated when "
            f"{last} was priced.",
            late,
        )


@note("unusual-date", "A milestone is out of order, or far from its year.", (MilestoneReached,))
def unusual_dates(facts: Facts, year: Year) -> Iterator[Found]:
    standing = facts.standing(MilestoneReached, year)
    reached = [standing[kind,] for kind in _MILESTONES if (kind,) in standing]
    for earlier, later in combinations(reached, 2):
        if later.date < earlier.date:
            yield Found(
                f"{year} would be {later.kind} on {later.date}, before it was {earlier.kind} on "
                f"{earlier.date}. Check both dates.",
                [later, earlier],
            )
    for each in reached:
        days_before = (year.first_day - each.date).days
        is_early = days_before > (year - 1).days_in_twelve_months
        if each.kind == "approved" and (is_early or days_before <= 0):
            text = (
                f"{year} will be judged on what was known on {each.date}, which is not in the "
                "year before it. Check the date."
            )
            yield Found(text, [each])
        elif is_early:
            text = f"{each.date} is over a year before {year} begins. Check the date and the year."
            yield Found(text, [each])

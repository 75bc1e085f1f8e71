"""What helps a reader find their way round a year: its dates, its reports, the years beside it."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import NamedTuple

from ledger.years import Year
from projections import contents
from projections.engine.figure import Figure
from projections.engine.stage import BEST
from projections.rules.account import ACCOUNTS, Account
from projections.workings.accounts import closing
from projections.workings.flows import begun_by, is_reported, is_revenue_assumed
from projections.workings.revenue_cap import tar
from replay.present.layouts.revenue import tar_parts
from replay.present.reports import REPORTS
from replay.timeline.comparison import seal_of
from replay.timeline.snapshot import Snapshot
from replay.timeline.standing import milestones


class Bearings(NamedTuple):
    network: str
    year: Year
    as_at: datetime
    position: int
    caption: str
    years: list[Year]
    reports: dict[str, str]  # the titles of those on offer
    is_sealed: bool


class Pictures(NamedTuple):
    """What the summary draws."""

    tar_parts: dict[str, str]  # each part's figure, by its label
    closing_balances: dict[Account, dict[Year, Figure]]


class Trends(NamedTuple):
    tar: dict[Year, Figure]
    closing_balances: dict[Account, dict[Year, Figure]]


def _today(snapshot: Snapshot) -> Snapshot:
    return Snapshot(snapshot.stream, None, snapshot.head, calendar=snapshot.calendar)


def timeline(snapshot: Snapshot, year: Year) -> dict[date, str]:
    """The days on which something became known that bears on the year, with any milestone."""
    today = _today(snapshot)
    contents.figures(today.facts, year)
    contents.checks(today.facts, year)
    # All index numbers share one shelf, but those for later quarters cannot bear on the year.
    start = year.first_day.isoformat()
    bearing = (each for each in today.events_read() if each.cells.get("quarter", "") < start)
    days = dict.fromkeys((event.known_at.date() for event in bearing), "")
    for kind, reached in milestones(today.facts, year).items():
        days[reached.date] = " and ".join(filter(None, (days.get(reached.date), kind)))
    return dict(sorted(days.items()))


def latest_year(snapshot: Snapshot) -> Year:
    """The last year that has a TAR, or failing that the last with any event."""
    far = snapshot.far_years()
    years = [each for each in snapshot.all_years() if each not in far] or [
        Year.holding(snapshot.facts.today, snapshot.calendar)
    ]
    return next((y for y in reversed(years) if tar(snapshot.facts, y).value is not None), years[-1])


def trends(snapshot: Snapshot, years: Sequence[Year], *, discreet: bool) -> Trends:
    facts = snapshot.facts

    def shown(every: dict[Year, Figure]) -> dict[Year, Figure]:
        return {y: each for y, each in every.items() if not (discreet and each.is_for_auditors)}

    def balances(account: Account) -> dict[Year, Figure]:
        begun = (
            y for y in years if begun_by(facts, y, account) or is_revenue_assumed(facts, y, account)
        )
        return shown({year: closing(facts, year, account, BEST) for year in begun})

    reported = (each for each in ACCOUNTS if years and is_reported(facts, years[-1], each))
    return Trends(
        shown({year: tar(facts, year) for year in years}),
        {each: balances(each) for each in reported},
    )


def pictures(snapshot: Snapshot, year: Year, *, discreet: bool) -> Pictures:
    return Pictures(
        {label: part.name for label, part in tar_parts(snapshot.facts, year)},
        trends(snapshot, snapshot.usual_years(), discreet=discreet).closing_balances,
    )


def bearings(snapshot: Snapshot, year: Year, may: Callable[[str], bool]) -> Bearings:
    """Someone who records none of a report's events is never offered it."""
    offered = {
        name: report.title
        for name, report in REPORTS.items()
        if may(report.seen_by)
        if any(year in snapshot.years(kind) for kind in report.shown_by)
        or (report.carried_on_by and report.carried_on_by(snapshot.facts, year))
    }
    cut = snapshot.as_at, snapshot.head.position, snapshot.caption()
    return Bearings(
        snapshot.network,
        year,
        *cut,
        _today(snapshot).report_years(),
        offered,
        seal_of(snapshot, year) is not None,
    )

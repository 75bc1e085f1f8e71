"""What helps a reader find their way round a year: its dates, its parts and the years beside it."""

from collections import Counter
from datetime import date

from ledger.years import Year
from projections.core.accounts import closing
from projections.core.flows import ACCOUNTS, BEST, begun_by
from projections.core.tar import tar
from projections.figure import Figure
from projections.proposal.price_caps import services
from replay import parts
from replay.snapshot import Snapshot


def timeline(snapshot: Snapshot, year: Year) -> dict[date, int]:
    """The days on which something became known that bears on the year, and how many things."""
    today = Snapshot(snapshot.stream, None, snapshot.head)
    parts.year_figures(today.facts, year)
    parts.year_checks(today.facts, year)
    # All index numbers share one shelf, but those for later quarters cannot bear on the year.
    start = year.first_day.isoformat()
    bearing = (each for each in today.events_read() if vars(each).get("quarter", "") < start)
    return dict(sorted(Counter(event.known_at.date() for event in bearing).items()))


def latest_year(snapshot: Snapshot) -> Year:
    """The last year that has a TAR, or failing that the last with any event."""
    years = snapshot.all_years() or [Year.holding(snapshot.facts.today)]
    return next((y for y in reversed(years) if tar(snapshot.facts, y).value is not None), years[-1])


def closing_balances(snapshot: Snapshot) -> dict[str, dict[Year, Figure]]:
    facts, years = snapshot.facts, snapshot.report_years()
    return {
        account: {y: closing(facts, y, account, BEST) for y in years if begun_by(facts, y, account)}
        for account in ACCOUNTS
    }


def parts_offered(snapshot: Snapshot, year: Year) -> dict[str, str]:
    """By title. Someone who records none of a part's events never sees it."""
    return {
        name: part.title
        for name, part in parts.PARTS.items()
        if any(year in snapshot.years(kind) for kind in part.shown_by)
        or (name == "services" and services(snapshot.facts, year))
    }

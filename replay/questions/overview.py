"""What helps a reader find their way round a year: its dates, its parts and the years beside it."""

from collections import Counter
from datetime import date

from ledger.years import Year
from projections import contents
from projections.account import ACCOUNTS, Account
from projections.core.accounts import closing
from projections.core.flows import begun_by, is_reported
from projections.core.tar import tar
from projections.figure import Figure
from projections.proposal.price_caps import services
from projections.stage import BEST
from replay import parts
from replay.snapshot import Snapshot


def timeline(snapshot: Snapshot, year: Year) -> dict[date, int]:
    """The days on which something became known that bears on the year, and how many things."""
    today = Snapshot(snapshot.stream, None, snapshot.head)
    contents.figures(today.facts, year)
    contents.checks(today.facts, year)
    # All index numbers share one shelf, but those for later quarters cannot bear on the year.
    start = year.first_day.isoformat()
    bearing = (each for each in today.events_read() if vars(each).get("quarter", "") < start)
    return dict(sorted(Counter(event.known_at.date() for event in bearing).items()))


def latest_year(snapshot: Snapshot) -> Year:
    """The last year that has a TAR, or failing that the last with any event."""
    years = snapshot.all_years() or [Year.holding(snapshot.facts.today)]
    return next((y for y in reversed(years) if tar(snapshot.facts, y).value is not None), years[-1])


def closing_balances(snapshot: Snapshot) -> dict[Account, dict[Year, Figure]]:
    facts, years = snapshot.facts, snapshot.report_years()
    return {
        account: {y: closing(facts, y, account, BEST) for y in years if begun_by(facts, y, account)}
        for account in ACCOUNTS
        if any(is_reported(facts, year, account) for year in years[-1:])
    }


def parts_offered(snapshot: Snapshot, year: Year) -> dict[str, str]:
    """By title. Someone who records none of a part's events never sees it."""
    return {
        name: part.title
        for name, part in parts.PARTS.items()
        if any(year in snapshot.years(kind) for kind in part.shown_by)
        or (name == "services" and services(snapshot.facts, year))
    }

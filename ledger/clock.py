"""The one place that asks the time."""

from datetime import datetime, timedelta

from ledger.years import MARKET_TIME

# How far two machines' clocks, or the start and end of a long write, may honestly differ.
LEEWAY = timedelta(hours=1)


def now() -> datetime:
    return datetime.now(MARKET_TIME)

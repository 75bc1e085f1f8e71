"""The one place that asks the time."""

from datetime import datetime

from ledger.years import MARKET_TIME


def now() -> datetime:
    return datetime.now(MARKET_TIME)

"""The National Electricity Rules that changed with the years, each with its dates and clause."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from ledger.years import Year


class Provision(NamedTuple):
    since: date  # it holds for the years that begin on or after this day
    clause: str
    reading: str = ""
    months_before: int | None = None  # the year begins
    business_days_before: int | None = None  # the year begins
    business_days_after: int | None = None  # the regulator publishes its approval
    is_repealed: bool = False


_FROM_PRACTICE = "The amended rule is taken to hold for years that begin in 2017 or later."
_AMENDED = date(2017, 1, 1)

LODGING = (
    Provision(
        date.min,
        "NER 6.18.2(a)(2)",
        "Two whole months must lie between lodging and the year, "
        "so for a year from July, 30 April is the last day.",
        months_before=2,
    ),
    Provision(
        _AMENDED,
        "NER 6.18.2(a)(2)",
        "Three whole months must lie between, so 31 March is the last day, or 30 September for a "
        f"calendar year. {_FROM_PRACTICE}",
        months_before=3,
    ),
)
PUBLISHING = (
    Provision(
        date.min,
        "NER 6.18.9(b)",
        "Where approval came after the deadline, publishing by then was not practicable, and five "
        "business days from the approval are allowed.",
        business_days_before=20,
        business_days_after=5,
    ),
    Provision(_AMENDED, "NER 6.18.9(b)", _FROM_PRACTICE, business_days_after=5),
)
NO_EXPORT_CHARGES = (
    Provision(
        date.min,
        "NER 6.1.4(a)",
        "A price is on exports if its direction says so, or else if its component's name does.",
    ),
    Provision(date(2021, 8, 12), "NER 6.1.4, repealed on 12 August 2021", is_repealed=True),
)
COST_BOUNDS = (Provision(date.min, "NER 6.18.5(a)"), Provision(_AMENDED, "NER 6.18.5(e)"))


def in_force(versions: Sequence[Provision], year: Year) -> Provision:
    return [each for each in versions if each.since <= year.first_day][-1]

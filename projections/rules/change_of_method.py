"""The opening of the first rolling year T, after two-year accounts. It is our reading.

    opening(T) = u(T−2) × √(1 + w(T−2)) × (1 + w(T−1)) + u(T−1) × √(1 + w(T−1))

u is a year's opening + true_up + under_over.
"""

from projections.engine.figure import Figure, grown, sqrt
from projections.rules.method import Column
from projections.rules.methods.two_year import unsettled

READING = (
    "In the first rolling year, the two unsettled years are brought forward with interest from "
    "the middle of each."
)


def opening(before: Column | None, last: Column) -> Figure:
    from_last = grown(unsettled(last), sqrt(last.growth))
    if before is None:
        return from_last
    return grown(unsettled(before), sqrt(before.growth) * last.growth) + from_last

"""The rolling unders and overs account. Attachment 13, Tables 13.1 to 13.3.

    opening(t)    = closing(t−1)
    true_up(t)    = −opening(t) × √(1 + w)
    under_over(t) = revenue + forgone − entitlement
    closing(t)    = opening(t) × (1 + w) + under_over(t) × √(1 + w)

The entitlement leaves out the true-up, which would otherwise count twice.
"""

from projections.engine.figure import Figure, grown, sqrt, total
from projections.rules.method import Column, Method
from projections.rules.sources import ATTACHMENT_13, REPORTS_2024, Origin

_ORIGINS = {
    "duos": Origin("read", f"{ATTACHMENT_13}, Table 13.1"),
    "dppc": Origin("read", f"{ATTACHMENT_13}, Table 13.2"),
    "jurisdictional": Origin("read", f"{ATTACHMENT_13}, Table 13.3"),
    "metering": Origin("inferred", f"the metering accounts in {REPORTS_2024}"),
}


class Rolling(Method):
    name, lag, origins = "rolling", 1, _ORIGINS

    def true_up(self, t: Column) -> Figure:
        return grown(-t.opening, sqrt(t.growth))

    def opening_settled_by(self, t: Column, true_up: Figure) -> Figure:
        return grown(-true_up, sqrt(t.growth) ** -1)

    def under_over(self, t: Column) -> Figure:
        return t.collected - t.entitlement

    def opening_interest(self, t: Column) -> Figure:
        return grown(t.opening, t.w)

    def recovery_interest(self, t: Column) -> Figure:
        return grown(t.under_over, sqrt(t.growth) - 1)

    def closing(self, t: Column) -> Figure:
        return total([t.opening, t.under_over, t.interest])


METHOD = Rolling()

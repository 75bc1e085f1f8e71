"""The two-year unders and overs account. Attachment 14, Tables 14.1 to 14.3.

opening(t)    = closing(t−2)
true_up(t)    = −opening(t)
under_over(t) = revenue + forgone − allowed
closing(t)    = (opening(t) + true_up(t) + under_over(t)) × (1 + w(t)) × (1 + w(t+1))
"""

from projections.engine.figure import Figure, grown
from projections.rules.method import Column, Method
from projections.rules.sources import ATTACHMENT_14, Origin

_ORIGINS = {
    "duos": Origin("read", f"{ATTACHMENT_14}, Appendix A"),
    "dppc": Origin("read", f"{ATTACHMENT_14}, Appendix B"),
    "jurisdictional": Origin("read", f"{ATTACHMENT_14}, Appendix C"),
}


def unsettled(t: Column) -> Figure:
    return t.residue + t.under_over


def _for_two_years(t: Column, amount: Figure) -> Figure:
    return grown(amount, t.growth * t.next_growth - 1)


class TwoYear(Method):
    name, lag, origins = "two-year", 2, _ORIGINS

    def true_up(self, t: Column) -> Figure:
        return -t.opening

    def opening_settled_by(self, t: Column, true_up: Figure) -> Figure:
        return -true_up

    def under_over(self, t: Column) -> Figure:
        return t.collected - t.allowed

    def opening_interest(self, t: Column) -> Figure:
        return _for_two_years(t, t.residue)

    def recovery_interest(self, t: Column) -> Figure:
        return _for_two_years(t, t.under_over)

    def interest(self, t: Column) -> Figure:
        return _for_two_years(t, unsettled(t))

    def closing(self, t: Column) -> Figure:
        return unsettled(t) + t.interest


METHOD = TwoYear()

"""Total allowable revenue. Attachment 14, Figure 14.1; Attachment 13, Figure 13.1.

    TAR(t) = AR(t) + I(t) + B(t) + C(t)
    AR(t)  = AR(t−1) × (1 + ΔCPI(t)) × (1 − X(t)) × (1 + S(t))

B holds the DUoS true-up. The last factor is kept apart as STPIS = AR before S × S(t), since
Attachment 13 puts STPIS in I. There it does not carry into next year's base.
"""

from projections.engine.figure import Figure, total


def total_allowable_revenue(ar: Figure, i: Figure, b: Figure, c: Figure) -> Figure:
    return total([ar, i, b, c])


def escalated(last_years: Figure, cpi_change: Figure, x: Figure) -> Figure:
    """CPI − X, for revenue, price caps and the side constraint alike."""
    return last_years * (1 + cpi_change) * (1 - x)


def with_stpis(before_s: Figure, s: Figure) -> Figure:
    return before_s * (1 + s)


def stpis(before_s: Figure, s: Figure) -> Figure:
    return before_s * s

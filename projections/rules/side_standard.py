"""The side constraint. Attachment 14, Figure 14.2; Attachment 13, Figure 13.2; NER 6.18.6.

    Σ d(t) q(t) ÷ Σ d(t−1) q(t) ≤ (1 + ΔCPI) × (1 − X) × (1 + 2%) × (1 + S) + I′ + B′ + C′

The left side is one tariff class's revenue at this year's prices over that at last year's. An X
above nil counts as nil. I′, B′ and C′ are each the change on last year's amount, as a share of all
classes' revenue at last year's prices. A determination's `side_terms` says which of S, I, B and C
it has. Both sides are given less 1, as the regulator prints them.
"""

from collections.abc import Sequence

from projections.engine.figure import Figure, least, share_of, total
from projections.rules.tar import escalated, with_stpis


def change(proposed: Figure, prior: Figure) -> Figure:
    return proposed / prior - 1


def growth(cpi_change: Figure, x: Figure, margin: Figure) -> Figure:
    return escalated(1 + margin, cpi_change, least(x, 0))


def permissible(
    growth: Figure, s: Figure | None, changes: Sequence[Figure], prior: Figure
) -> Figure:
    allowed = with_stpis(growth, s) if s else growth
    return allowed + share_of(total(changes), prior) - 1 if changes else allowed - 1

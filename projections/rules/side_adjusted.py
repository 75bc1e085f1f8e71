"""The quantity-adjusted side constraint. It is unconfirmed: we have no text that prints it.

    permissible = ((growth − 1) × AR(t−1) + ΔI + ΔB + ΔC + TAR(t−1)) ÷ R − 1

`growth` is (1 + ΔCPI) × (1 − X) × (1 + 2%), as in the standard form. R is all classes' revenue at
last year's prices.
"""

from collections.abc import Sequence

from projections.engine.figure import Figure, total

READING = "No source here prints the quantity-adjusted form. Check it against your determination."


def permissible(
    growth: Figure, last_ar: Figure, changes: Sequence[Figure], last_tar: Figure, prior: Figure
) -> Figure:
    return total([(growth - 1) * last_ar, *changes, last_tar]) / prior - 1

"""Giving each input and figure a cell, and writing its formula in terms of the others."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ledger.units import FRACTION
from ledger.years import Year
from projections.engine import writing
from projections.engine.figure import Figure, work

FIRST_ROW = 5  # as Excel counts
INPUT_COLUMN, FIGURE_COLUMN = "I", "C"
# Excel allows 8,192 characters in a formula and 255 arguments, so long lists go by way of steps.
_MOST_TERMS = 40


def _input_key(figure: Figure) -> object:
    source = figure.recorded
    return (source.event.position, source.column) if source else figure.assumed or figure


class Workings:
    def __init__(self, roots: Sequence[Figure], since: Year | None) -> None:
        """A figure of a year before `since` is brought forward as an input, with no workings."""
        self._since = since
        every = list(self._walk(roots))
        leaves = {_input_key(each): each for each in every if self._is_input(each)}
        self.inputs = sorted(
            leaves.values(),
            key=lambda each: each.recorded.event.position if each.recorded else 1 << 62,
        )
        self._input_rows = {
            _input_key(each): row for row, each in enumerate(self.inputs, FIRST_ROW)
        }
        every = [each for each in every if not (each.heading and self._is_input(each))]
        self._subtotalled: dict[Figure, Figure] = {}
        named = [each for each in every if each.heading]
        self.figures = [
            *sorted(named, key=lambda each: -int(each.heading.year) if each.heading else 0),
            *self._steps(every),
        ]
        self._figure_rows = {each: row for row, each in enumerate(self.figures, FIRST_ROW)}

    def _is_earlier(self, figure: Figure) -> bool:
        return bool(self._since and figure.heading and figure.heading.year < self._since)

    def _is_input(self, figure: Figure) -> bool:
        # An absent S factor is not offered for change: STPIS would not follow it.
        is_assumed = figure.assumed and figure.unit != FRACTION
        is_brought_forward = figure.value is not None and self._is_earlier(figure)
        return bool(figure.recorded or is_assumed or is_brought_forward)

    def _walk(self, roots: Sequence[Figure]) -> Iterator[Figure]:
        seen, waiting = set[Figure](), list(roots)[::-1]
        while waiting:
            if (figure := waiting.pop()) not in seen:
                seen.add(figure)
                yield figure
                waiting += () if self._is_earlier(figure) else figure.operands[::-1]

    def _steps(self, every: list[Figure]) -> list[Figure]:
        """Unnamed results that need a cell: those used more than once, and subtotals."""
        known = [each for each in every if each.value is not None]
        uses = Counter(operand for each in known for operand in each.operands)
        steps = [each for each in known if not writing.is_term(each) and uses[each] > 1]
        for each in known:
            terms = each.operands
            while (joined := each.operation) and joined.joiner and len(terms) > _MOST_TERMS:
                starts = range(0, len(terms), _MOST_TERMS)
                terms = tuple(work(joined, *terms[at : at + _MOST_TERMS]) for at in starts)
                steps += terms
                self._subtotalled[each] = work(joined, *terms)
        return steps + [each for each in self._subtotalled if uses[each] < 2]

    def reference(self, figure: Figure, sheet: str = "Figures!") -> str | None:
        if figure in self._figure_rows:
            return f"{sheet}{FIGURE_COLUMN}{self._figure_rows[figure]}"
        if self._is_input(figure):
            return f"Inputs!{INPUT_COLUMN}{self._input_rows[_input_key(figure)]}"
        return None if figure.operation else f"{figure.value:f}"

    def formula(self, figure: Figure) -> str:
        """For the figure's own cell, on the Figures sheet."""
        own = self._subtotalled.get(figure, figure)
        return "=" + writing.write(own, lambda term: self.reference(term, ""), excel=True)

    def expression(self, figure: Figure) -> str:
        """For a cell on another sheet."""
        return self.reference(figure) or f"({writing.write(figure, self.reference, excel=True)})"

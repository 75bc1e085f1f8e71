"""Writing a figure's formula, in words or for Excel, from its graph."""

from collections.abc import Callable, Iterator

from projections.engine import operations
from projections.engine.figure import Figure
from projections.engine.operations import ATOM

# How to refer to a figure, or None to write out its own arithmetic.
Refer = Callable[[Figure], str | None]


def is_term(figure: Figure) -> bool:
    """Whether a formula refers to this figure, and does not spell it out."""
    return bool(figure.heading or figure.recorded or figure.assumed or not figure.operation)


def terms(figure: Figure) -> Iterator[Figure]:
    """The named figures and inputs that stand in a figure's own formula."""
    for operand in figure.operands:
        if is_term(operand):
            yield operand
        else:
            yield from terms(operand)


def write(figure: Figure, refer: Refer, *, excel: bool = False) -> str:
    def in_full(step: Figure) -> Figure:
        return step.written if isinstance(step.written, Figure) and not excel else step

    def operand_text(operand: Figure, tighter_than: int) -> str:
        if (reference := refer(operand)) is not None:
            return reference
        operand = in_full(operand)
        binding = operand.operation.binding if operand.operation else ATOM
        text = write(operand, refer, excel=excel)
        return text if binding > tighter_than else f"({text})"

    figure = in_full(figure)
    operation = figure.operation
    if operation is None:
        return refer(figure) or ""
    binding = 0 if operation.binding == ATOM else operation.binding
    parts = [
        # a − b − c needs no brackets on its left, and a sum needs none at all.
        operand_text(operand, binding - (index == 0 or operation is operations.ADD))
        for index, operand in enumerate(figure.operands)
    ]
    if operation.joiner:
        parts = [operation.joiner[excel].join(parts)]
    return (operation.excel if excel else operation.text).format(*parts)

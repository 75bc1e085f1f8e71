"""From a formula's text to its steps, in the order in which they are worked."""

import ast
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from ledger import limits
from ledger.notation.tokens import (
    FUNCTIONS,
    NAME,
    WHICH,
    Flaw,
    Number,
    Place,
    Reference,
    Sign,
    Token,
    brackets_after,
    tokens,
)

# As printed: `a = b = …` where one figure only renames another, and `Label: …` for a check.
_START = re.compile(
    rf"'?\s*(?:(?P<label>[^:(=]+):\s(?![^\[]*\])|=|(?:(?P<figure>{NAME}(?:{WHICH})?)\s*=\s*)+)?\s*"
)
_NONE = "none", "does not apply", "not applicable", "n/a"
_ARGUMENTS = {"sqrt": (1,), "round": (1, 2), "round_down": (1, 2), "power": (2,)}
_TOO_DEEP = (
    f"it is more than {limits.FORMULA_DEPTH} steps deep. Make a part of it a figure of its own."
)


class Apply(NamedTuple):
    """A sign or a function, applied to the results of the last `taking` steps."""

    place: Place
    symbol: str
    taking: int


Step = Number | Reference | Apply


class Formula(NamedTuple):
    kind: Literal["figure", "check", "none"]
    steps: tuple[Step, ...] = ()
    figure: str | None = None  # where it is written as `figure = …`
    begins: int = 0  # after any of that

    @property
    def references(self) -> list[Reference]:
        return [step for step in self.steps if isinstance(step, Reference)]


@lru_cache(maxsize=1024)
def parse(text: str) -> Formula:
    if len(text) > limits.FORMULA_LENGTH:
        raise Flaw(
            None,
            f"it is longer than {limits.FORMULA_LENGTH:,} characters. Make a part of it a figure "
            "of its own.",
        )
    start = _START.match(text)
    figure, begins = (start["figure"] or start["label"], start.end()) if start else (None, 0)
    said = " ".join(text[begins:].lower().split())
    if said.startswith("as recorded"):
        raise Flaw(None, "that line has no formula. Record the value itself, or write one.")
    if said in _NONE:
        return Formula("none", figure=figure, begins=begins)
    found = list(tokens(text, begins))
    _require_balance(found)
    _require_order(found)
    return _Grammar(found).formula()._replace(figure=figure, begins=begins)


def _symbol(token: Token) -> str | None:
    return token.symbol if isinstance(token, Sign) else None


def _require_balance(found: Sequence[Token]) -> None:
    opened: list[Token] = []
    for token in found:
        if _symbol(token) == "(":
            opened.append(token)
            if len(opened) > limits.FORMULA_DEPTH:
                raise Flaw(token.place, _TOO_DEEP)
        elif _symbol(token) == ")":
            if not opened:
                raise Flaw(token.place, "this bracket was never opened. Check the brackets.")
            opened.pop()
    if opened:
        raise Flaw(opened[-1].place, "this bracket is never closed. Check the brackets.")


def _require_order(found: Sequence[Token]) -> None:
    """Values and signs alternate. This also shuts out the rest of Python's grammar."""
    if not found:
        raise Flaw(None, "it is empty. Write it like annual_revenue(t-1) * (1 + cpi_change).")
    for before, token in pairwise([Sign(found[0].place, "("), *found]):
        follows_a_value = _symbol(before) in (None, ")")
        begins_a_value = _symbol(token) in (None, "(", *FUNCTIONS)
        if _symbol(before) in FUNCTIONS and _symbol(token) != "(":
            raise Flaw(before.place, "put round brackets after it.")
        if isinstance(before, Reference) and token.place.text == "(":
            raise Flaw(before.place, brackets_after(before))
        if follows_a_value and begins_a_value:
            raise Flaw(token.place, "a sign is missing before this. To multiply, write *.")
        if not (follows_a_value or begins_a_value or _symbol(token) in ("+", "-")):
            raise Flaw(token.place, "a name or a number is missing before this.")
    if _symbol(found[-1]) not in (None, ")"):
        raise Flaw(found[-1].place, "a name or a number is missing after this.")


class _Grammar:
    """Python's parser settles what binds to what. It sees only signs, and `x` for each value."""

    def __init__(self, found: Sequence[Token]) -> None:
        words = [f"{_symbol(token) or 'x'} " for token in found]
        self._tokens, self._source = found, "".join(words)
        self._starts = [0, *accumulate(map(len, words))][:-1]

    def _index(self, offset: int | None) -> int:
        return max(bisect_right(self._starts, offset or 0) - 1, 0)

    def _sign_after(self, node: ast.expr) -> Sign:
        following = self._tokens[self._index(node.end_col_offset) + 1 :]
        return next(each for each in following if isinstance(each, Sign) and each.symbol != ")")

    def formula(self) -> Formula:
        try:
            tree = ast.parse(self._source, mode="eval").body
        except SyntaxError as error:
            place = self._tokens[self._index((error.offset or 1) - 1)].place
            raise Flaw(place, "it cannot be read from here. Check the signs.") from None
        except (RecursionError, MemoryError):
            raise Flaw(None, _TOO_DEEP) from None
        if not isinstance(tree, ast.Compare):
            return Formula("figure", tuple(self._steps(tree, 0)))
        steps: list[Step] = []
        for left, right in pairwise([tree.left, *tree.comparators]):
            sign = self._sign_after(left)
            steps += [*self._steps(left, 1), *self._steps(right, 1), Apply(*sign, 2)]
        if len(tree.ops) > 1:
            steps.append(Apply(sign.place, "min", len(tree.ops)))
        return Formula("check", tuple(steps))

    def _steps(self, node: ast.expr, depth: int) -> Iterator[Step]:
        first = self._tokens[self._index(node.col_offset)]
        if depth > limits.FORMULA_DEPTH:
            raise Flaw(first.place, _TOO_DEEP)
        if isinstance(node, ast.Name) and not isinstance(first, Sign):
            yield first
            return
        sign, operands = self._parts(node, first)
        for operand in operands:
            yield from self._steps(operand, depth + 1)
        yield Apply(*sign, len(operands))

    def _parts(self, node: ast.expr, first: Token) -> tuple[Sign, list[ast.expr]]:
        if isinstance(node, ast.BinOp):
            operands = [node.left, node.right]
            # A long sum is one step, as it is among the built-in rules.
            while _is_a_sum(node) and isinstance(left := operands[0], ast.BinOp):
                if not _is_a_sum(left):
                    break
                operands[:1] = left.left, left.right
            return self._sign_after(operands[0]), operands
        if isinstance(node, ast.UnaryOp) and isinstance(first, Sign):
            return first, [node.operand]
        if isinstance(node, ast.Call) and isinstance(first, Sign):
            counts = _ARGUMENTS.get(first.symbol)
            if counts and len(node.args) not in counts:
                raise Flaw(first.place, f"it takes {' or '.join(map(str, counts))} value(s).")
            return first, node.args
        if isinstance(node, ast.Compare):
            place = self._sign_after(node.left).place
            raise Flaw(place, "a check compares the whole of one side with the whole of the other.")
        comma = self._sign_after(node.elts[0]) if isinstance(node, ast.Tuple) else first
        raise Flaw(comma.place, "a comma only parts a function's values. Use a point for decimals.")


def _is_a_sum(node: ast.BinOp) -> bool:
    return isinstance(node.op, ast.Add)

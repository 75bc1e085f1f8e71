"""Gathering like warnings, so that one notice stands for a stack of them."""

import re
from collections.abc import Iterable

_PLACE = re.compile(r"^.*?, (row [0-9]+)(?:, column [^:]+)?: ")
_VARYING = re.compile(r"'[^']*'|\S*[0-9]\S*")
_ENDING = 7
_A_STACK = 3


def alike(warnings: Iterable[str]) -> list[list[str]]:
    """In the order of their first appearance. Like ones end in the same words."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for warning in dict.fromkeys(warnings):
        words = _VARYING.sub("", _PLACE.sub("", warning)).split()
        groups.setdefault(tuple(words[-_ENDING:]), []).append(warning)
    return [each for group in groups.values() for each in _stacked(group)]


def _stacked(group: list[str]) -> list[list[str]]:
    return [group] if len(group) >= _A_STACK else [[each] for each in group]


def summed_up(group: list[str]) -> str:
    first, *rest = group
    rows = [found[1] for each in rest if (found := _PLACE.match(each))]
    where = f" ({', '.join(rows)})" if len(rows) == len(rest) else ": --format json lists them"
    return first + f" There are {len(rest)} more like it{where}." * bool(rest)

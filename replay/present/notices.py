"""Notices for people: the questions, and then the notes, with a stack of like ones as one."""

import re
from collections.abc import Iterable

from projections.engine.wording import some
from replay.shapes import NoticeJson

_ROW = re.compile(r"^.*?, (row [0-9]+)(?:, column [^:]+)?: ")
_VARYING = re.compile(r"'[^']*'|\S*[0-9]\S*")
_ENDING = 7
_A_STACK = 3


def questions(notices: Iterable[NoticeJson]) -> list[NoticeJson]:
    return [each for each in notices if each["kind"] == "question"]


def notes(notices: Iterable[NoticeJson]) -> list[list[NoticeJson]]:
    """Only notes on rows are stacked. Like ones have one code, and end in the same words."""
    groups: dict[tuple[str, ...], list[NoticeJson]] = {}
    for each in (each for each in notices if each["kind"] == "note"):
        ending = _VARYING.sub("", each["text"]).split()[-_ENDING:]
        key = (each["code"], *ending) if _ROW.match(each["text"]) else (each["id"], each["text"])
        groups.setdefault(key, []).append(each)
    return [
        stack
        for group in groups.values()
        for stack in ([group] if len(group) >= _A_STACK else [[each] for each in group])
    ]


def with_its_id(notice: NoticeJson) -> str:
    return f"{notice['text']} [{notice['id']}]" if notice["year"] else notice["text"]


def summed_up(stack: list[NoticeJson]) -> str:
    first, *rest = stack
    rows = [found[1] for each in rest if (found := _ROW.match(each["text"]))]
    more = f" There are {len(rest):,} more like it ({some(rows, 20)})." if rest else ""
    return with_its_id(first) + more

"""Whether a result that an earlier version sealed is the one that its known faults gave."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import product
from typing import Literal, NamedTuple

from ledger.events.base import Event, Shelf
from ledger.years import Year
from projections.contents import CALCULATIONS
from projections.engine.catalogue import CHECKS, FIGURES
from projections.engine.check import Check
from projections.engine.facts import Facts
from projections.engine.figure import Figure
from projections.engine.memory import Memory
from replay.shapes import exact
from replay.timeline.corrections import CORRECTIONS, Correction, Sealed, Undo, is_the_same_amount

Kind = Literal["figures", "checks"]


class Excuse(NamedTuple):
    why: str
    is_confirmed: bool  # the sealed value is the very one that the old version gave


class _Undone:
    """The sealed ledger, rewritten so that today's rules read it as an old version did."""

    def __init__(self, sealed: Sealed, steps: Sequence[Undo]) -> None:
        self._sealed, self._steps = sealed, steps
        self._shelves: dict[Shelf, Sequence[Event]] = {}
        self.calendar = sealed.snapshot.calendar

    def years(self, type_name: str) -> Sequence[Year]:
        return self._sealed.snapshot.years(type_name)

    def may_hold(self, type_name: str, account: str) -> bool:
        return self._sealed.snapshot.may_hold(type_name, account)

    def shelf(self, shelf: Shelf) -> Sequence[Event]:
        if shelf not in self._shelves:
            events = self._sealed.snapshot.shelf(shelf)
            for step in self._steps:
                events = step(self._sealed.year, shelf, events)
            self._shelves[shelf] = events
        return self._shelves[shelf]


def _numbered(version: str) -> tuple[int, ...]:
    """Anything that is no version comes before them all, and so has no corrections."""
    return (
        tuple(map(int, version.split("."))) if re.fullmatch(r"[0-9]+(\.[0-9]+){2}", version) else ()
    )


def _value(result: Figure | Check | None) -> str | None:
    if isinstance(result, Check):
        return result.result
    return exact(result.value) if result else None


class Reworking:
    def __init__(self, sealed: Sealed, version: str) -> None:
        made_by = _numbered(version)
        later = (
            each
            for each in CORRECTIONS
            if _numbered(each.since) <= made_by < _numbered(each.version)
        )
        self._sealed, self._memory = sealed, Memory()
        self._since = [each for each in later if each.applies(sealed)]
        self._facts: dict[tuple[Undo, ...], Facts] = {(): sealed.snapshot.facts}

    def _result(self, kind: Kind, name: str, steps: tuple[Undo, ...]) -> Figure | Check | None:
        if steps not in self._facts:
            source, today = _Undone(self._sealed, steps), self._facts[()].today
            self._facts[steps] = Facts(source, today, CALCULATIONS, self._memory)
        register = FIGURES if kind == "figures" else CHECKS
        return register.find(self._facts[steps], self._sealed.year, name)

    def _moves(self, correction: Correction, kind: Kind, name: str) -> bool:
        """Whether undoing it alone changes the result."""

        def told(steps: tuple[Undo, ...]) -> tuple[str | None, str | None]:
            result = self._result(kind, name, steps)
            return _value(result), result.on_its_face if isinstance(result, Check) else None

        return any(told((step,)) != told(()) for step in correction.undo)

    def excuse(self, kind: Kind, name: str, value: str | None) -> Excuse | None:
        """Why the sealed value is not today's. None where no correction explains it."""
        stem = name.partition("[")[0]
        named = [
            c
            for c in self._since
            if stem not in c.spares and any(fnmatchcase(stem, p) for p in getattr(c, kind))
        ]
        undone = [each for each in named if each.undo]
        for steps in ((), *product(*(each.undo for each in self._since if each.undo))):
            result = self._result(kind, name, steps)
            found = [each for each in named if result and each.was and each.was(value, result)]
            is_same = value == _value(result) or (result and is_the_same_amount(value, result))
            if steps and undone and (found or is_same):
                moving = [each for each in undone if self._moves(each, kind, name)] or undone
                found = moving if is_same else [*moving, *found]
            if found:
                return Excuse(" ".join(each.why for each in found), is_confirmed=True)
        possible = [
            each
            for each in named
            if (each.is_inexact and self._moves(each, kind, name)) or not (each.undo or each.was)
        ]
        return (
            Excuse(" ".join(each.why for each in possible), is_confirmed=False)
            if possible
            else None
        )

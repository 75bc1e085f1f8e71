"""Events that are read and not yet recorded. A very large import keeps them in a temporary file."""

import marshal
import tempfile
import weakref
from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from enum import Enum, auto
from heapq import merge
from typing import IO, Any, Generic, NamedTuple, TypeVar

from ledger.errors import Fault
from ledger.events import EVENT_TYPES
from ledger.events.base import Event
from ledger.reading.exports import Exported

# About 160 MB of events.
IN_MEMORY = 110_000

Group = TypeVar("Group", bound=Hashable)
Item = TypeVar("Item")


class Novelty(Enum):
    """When a row is news. A document that restates earlier years should not repeat them."""

    ALWAYS = auto()
    IF_NOT_TOLD = auto()  # a file's row with no date of its own, which may be loaded again
    IF_CHANGED = auto()  # unless the ledger then said the same
    IF_ABSENT = auto()  # unless the ledger then said anything on its subject


_NOVELTIES = {each.name: each for each in Novelty}


class Draft(NamedTuple):
    """An event that is not yet recorded, and where it came from."""

    event: Event
    origin: str
    row: int | None
    novelty: Novelty = Novelty.ALWAYS
    exported: Exported | None = None

    @property
    def is_of_a_version(self) -> bool:
        """Whether it is from a mapped workbook or the regulator's report."""
        return self.novelty in (Novelty.IF_CHANGED, Novelty.IF_ABSENT)

    def fault(self, column: str | None, message: str) -> Fault:
        return Fault(self.origin, self.row, column, message)


class Fetched(Sequence[Item]):
    """Items that are fetched by number as they are wanted."""

    def __init__(self, numbers: Sequence[int], fetch: Callable[[int], Item]) -> None:
        self._numbers, self._fetch = numbers, fetch

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[Item]:
        return map(self._fetch, self._numbers)

    def __getitem__(self, index: Any) -> Any:
        chosen = self._numbers[index]
        return Fetched(chosen, self._fetch) if isinstance(index, slice) else self._fetch(chosen)


class _OnDisk:
    def __init__(self) -> None:
        self._file: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._ends = array("q", [0])
        self._at = 0

    def __len__(self) -> int:
        return len(self._ends) - 1

    def _seek(self, offset: int) -> None:
        if offset != self._at:
            self._file.seek(offset)

    def append(self, draft: Draft) -> None:
        event, origin, row, novelty, exported = draft
        told = origin, row, novelty.name, exported and (*exported,)
        record = event.type, event.position, event.content(), *told
        self._seek(self._ends[-1])
        self._at = self._ends[-1] + self._file.write(marshal.dumps(record))
        self._ends.append(self._at)

    def __getitem__(self, number: int) -> Draft:
        start, end = self._ends[number], self._ends[number + 1]
        self._seek(start)
        # Only this process wrote the file, which has no name.
        record = marshal.loads(self._file.read(end - start))  # noqa: S302
        self._at = end
        kind, position, content, origin, row, novelty, exported = record
        event: Event = EVENT_TYPES[kind].__pydantic_validator__.validate_json(content)
        event.take_position(position)
        return Draft(event, origin, row, _NOVELTIES[novelty], exported and Exported(*exported))


class Drafts(Generic[Group]):
    """In the order added, and by group. Compare their events by position, not by identity."""

    def __init__(self, expected: int = 0) -> None:
        self._held: list[Draft] | _OnDisk = [] if expected <= IN_MEMORY else _OnDisk()
        self._numbers: dict[Group, array[int]] = defaultdict(lambda: array("q"))

    def add(self, draft: Draft, group: Group) -> int:
        """Returns its number, from nil."""
        number = len(self._held)
        if number == IN_MEMORY and isinstance(self._held, list):
            held, self._held = self._held, _OnDisk()
            for each in held:
                self._held.append(each)
        self._held.append(draft)
        self._numbers[group].append(number)
        return number

    def __len__(self) -> int:
        return len(self._held)

    def __getitem__(self, number: int) -> Draft:
        return self._held[number]

    def __iter__(self) -> Iterator[Draft]:
        return map(self._held.__getitem__, range(len(self)))

    @property
    def groups(self) -> list[Group]:
        return list(self._numbers)

    def of(self, *groups: Group) -> Sequence[Draft]:
        numbers = [self._numbers[each] for each in groups if each in self._numbers]
        in_order = numbers[0] if len(numbers) == 1 else array("q", merge(*numbers))
        return Fetched(in_order, self._held.__getitem__)

    def events(self, group: Group | None = None) -> Sequence[Event]:
        numbers = range(len(self)) if group is None else self._numbers[group]
        return Fetched(numbers, lambda number: self._held[number].event)

"""The stored form of an event, and the hash that chains it to the one before.

An event is one line of JSON that starts `{"hash":"<64 hex digits>",`. The hash is the SHA-256 of
the previous event's hash, as hex text, followed by the rest of the line. docs/auditing.md has it.
"""

import json
import secrets
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from hashlib import sha256
from typing import NamedTuple, NoReturn

from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent

from ledger.errors import Refused, Unavailable
from ledger.events import EVENT_TYPES
from ledger.events.audit import YearSealed
from ledger.events.base import Event

GENESIS = "0" * 64
NOT_CHAINED = "An event must be checked and chained. Record it with Ledger.record."
_OPENING = b'{"hash":"%s",'
_HASH = slice(_OPENING.index(b"%"), _OPENING.index(b"%") + len(GENESIS))
BEFORE_THE_FIRST = _OPENING % GENESIS.encode()
BODY_START = len(BEFORE_THE_FIRST)


class Head(NamedTuple):
    """The end of a network's chain."""

    position: int = 0
    hash: str = GENESIS
    recorded_at: datetime | None = None

    @classmethod
    def at(cls, event: Event) -> "Head":
        return cls(event.position, event.hash or "", event.recorded_at)


class Review(NamedTuple):
    """The second name on an event, and when the first person submitted it."""

    reviewed_by: str
    submitted_at: datetime


class BrokenChain(Exception):
    def __init__(self, position: int, why: str) -> None:
        super().__init__(why)
        self.position = position


def topic(type_name: str, schema_version: int) -> str:
    return f"{type_name}/{schema_version}"


def _link(previous: bytes, body: bytes) -> bytes:
    return sha256(previous + body).hexdigest().encode()


def follows(line_before: bytes, line: bytes) -> bool:
    """Only the start of the line before is needed. The first line follows `BEFORE_THE_FIRST`."""
    return _link(line_before[_HASH], line[BODY_START:]) == line[_HASH]


def damaged(network: str, position: int) -> Unavailable:
    return Unavailable(
        f"Position {position} of {network} is damaged or was "
        "altered. Run `regledger verify`, and restore a backup or a pack."
    )


def chained(
    events: Iterable[Event],
    head: Head,
    recorded_at: datetime,
    recorded_by: str,
    review: Review | None = None,
) -> Iterator[tuple[StoredEvent, Event]]:
    previous = head.hash.encode()
    stamp = f'"recorded_at":"{recorded_at.isoformat()}","recorded_by":{json.dumps(recorded_by)}'
    if review:
        stamp += f',"reviewed_by":{json.dumps(review.reviewed_by)}'
        stamp += f',"submitted_at":"{review.submitted_at.isoformat()}"'
    # Every role is given the head hash, against which it could otherwise test guesses at a value.
    salt = b'"salt":"%b",' % secrets.token_hex(16).encode()
    # What follows the position is the same for every event of a type.
    shared = {
        (name, version): (
            topic(name, version),
            f'"type":"{name}","schema":{version},{stamp},'.encode(),
        )
        for name, model in EVENT_TYPES.items()
        for version in range(1, model.schema_version + 1)
    }
    for position, event in enumerate(events, head.position + 1):
        its_topic, columns = shared[event.type, event.stored_version]
        if event.confidential or isinstance(event, YearSealed):
            columns += salt
        body = b'"position":%d,%b%b' % (position, columns, event.content()[1:])
        previous = _link(previous, body)
        yield StoredEvent(event.network, position, its_topic, _OPENING % previous + body), event


def _reader(model: type[Event], version: int) -> Callable[[bytes], Event]:
    steps = [upcast for since, upcast in sorted(model.upcasters.items()) if since >= version]

    def read(state: bytes) -> Event:
        for upcast in steps:
            state = json.dumps(upcast(json.loads(state))).encode()
        event: Event = model.__pydantic_validator__.validate_json(state)
        return event.trimmed()

    return read


class EventMapper(Mapper[str]):
    """Finds the model by type and schema version, so that renaming a class breaks nothing.

    A record of an older version goes through its model's upcasters. The stored line never changes.
    """

    def __init__(self) -> None:
        super().__init__(JSONTranscoder())
        self._readers = {
            topic(name, version): _reader(model, version)
            for name, model in EVENT_TYPES.items()
            for version in range(1, model.schema_version + 1)
        }

    def to_stored_event(self, domain_event: object) -> NoReturn:
        raise Refused(NOT_CHAINED)

    def to_domain_event(self, stored_event: StoredEvent) -> Event:
        network, position = str(stored_event.originator_id), stored_event.originator_version
        return self.read(network, position, stored_event.topic, stored_event.state)

    def is_of_a_later_version(self, stored: StoredEvent) -> bool:
        """The topic is not hashed, so it counts only where the line itself says the same."""
        name, _, version = stored.topic.partition("/")
        told = f'"type":"{name}","schema":{version},'.encode()
        return stored.topic not in self._readers and told in stored.state

    def read(self, network: str, position: int, its_topic: str, state: bytes) -> Event:
        read = self._readers.get(its_topic)
        if read is None:
            raise Unavailable(
                f"Position {position} of {network} is of a type that this regledger does not "
                "know. Install a newer regledger."
            )
        try:
            return read(state)
        except ValueError:
            raise damaged(network, position) from None


def verified(stored_events: Iterable[StoredEvent]) -> Iterator[Event]:
    """A network's events from position 1, each checked before it is yielded."""
    mapper, head, line_before = EventMapper(), Head(), BEFORE_THE_FIRST
    for position, stored in enumerate(stored_events, 1):
        if stored.originator_version != position:
            found = stored.originator_version
            raise BrokenChain(position, f"it is missing: position {found} stands in its place")
        body = stored.state[BODY_START:]
        if not follows(line_before, stored.state):
            raise BrokenChain(position, "its hash does not match: it was altered or moved")
        try:
            event = mapper.to_domain_event(stored)
        except Unavailable:
            if mapper.is_of_a_later_version(stored):
                raise
            raise BrokenChain(position, "it cannot be read as an event of its type") from None
        start = f'"position":{position},"type":"{event.type}",'.encode()
        if not body.startswith(start) or event.network != stored.originator_id:
            raise BrokenChain(position, "it is filed under another network, position or type")
        if not event.recorded_at or event.recorded_at < (head.recorded_at or event.recorded_at):
            raise BrokenChain(position, "it was recorded before the event ahead of it")
        head, line_before = Head.at(event), stored.state
        yield event

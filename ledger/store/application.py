"""The eventsourcing application: a stream for each network, and the read models that follow."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NoReturn

import sqlalchemy as sa
from eventsourcing.application import Application
from eventsourcing.persistence import StoredEvent, Tracking
from eventsourcing.utils import Environment, EnvType

from ledger import clock
from ledger.errors import Refused, Unavailable
from ledger.events.audit import EventRetracted, ReviewPolicySet
from ledger.events.base import Event, Shelf
from ledger.progress import Progress, counted
from ledger.store import schema
from ledger.store.chain import (
    BEFORE_THE_FIRST,
    NOT_CHAINED,
    EventMapper,
    Head,
    Review,
    chained,
    damaged,
    follows,
)
from ledger.store.database import Database, tell_once_done
from ledger.store.index import Index
from ledger.store.policy import Policy
from ledger.store.recorder import CoreRecorder, notifications

PAGE = 2_000
_NO_AGGREGATES = "A ledger holds no aggregates. Ask it questions through Ledger.view."


class Store(Application[str]):
    name = "regledger"
    log_section_size = PAGE
    mapper: EventMapper
    recorder: CoreRecorder

    def __init__(self, location: str) -> None:
        self.database = Database(location)
        self.index = Index(self.database)
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # Empty, so that no environment variable can move the ledger or turn on a cipher.
        return Environment(name, {})

    def construct_mapper(self) -> EventMapper:
        return EventMapper()

    def construct_recorder(self) -> CoreRecorder:
        return CoreRecorder(self.database)

    def close(self) -> None:
        self.database.close()
        super().close()

    def head(self, network: str) -> Head:
        last = self.recorder.select_events(network, desc=True, limit=1)
        return Head.at(self.mapper.to_domain_event(last[0])) if last else Head()

    def stored(self, network: str, after: int, up_to: int | None) -> Iterator[StoredEvent]:
        """A network's stored events, a page at a time so that no lock or memory is held."""
        while page := self.recorder.select_events(network, gt=after, lte=up_to, limit=PAGE):
            yield from page
            after = page[-1].originator_version

    def _checked(self, network: str, at: int, topic: str, line: bytes, before: bytes) -> Event:
        """No figure is worked from an event that does not match its own hash."""
        if not follows(before if at > 1 else BEFORE_THE_FIRST, line):
            raise damaged(network, at)
        return self.mapper.read(network, at, topic, line)

    def replay(self, network: str, after: int = 0, up_to: int | None = None) -> Iterator[Event]:
        line_before = b""
        for stored in self.stored(network, max(after - 1, 0), up_to):
            if (at := stored.originator_version) > after:
                yield self._checked(network, at, stored.topic, stored.state, line_before)
            line_before = stored.state

    def shelf(self, network: str, shelf: Shelf, up_to: int) -> list[Event]:
        found = [self._checked(network, *row) for row in self.index.shelf(network, shelf, up_to)]
        if not found or any(event.shelf != shelf for event in found):
            raise self._index_is_wrong()
        return found

    def recorded_networks(self) -> list[str]:
        """The networks by the events themselves, for when the read models are in question."""
        with self.database.reading() as connection:
            query = sa.select(schema.events.c.network).distinct()
            return sorted(connection.execute(query).scalars())

    def require_current_index(self) -> None:
        if self.index.lag(self.name):
            raise self._index_is_wrong()

    def _index_is_wrong(self) -> Unavailable:
        return Unavailable(
            f"The read models of {self.database.name} do not match its events. "
            "Run `regledger verify` to see why, and `regledger rebuild` to mend them."
        )

    def policy(self, connection: sa.Connection, network: str) -> Policy:
        def shelved(*kinds: type[Event]) -> list[Event]:
            rows = self.index.of_types(connection, network, [each.type for each in kinds])
            return [self.mapper.read(network, *row) for row in rows]

        return Policy(shelved(ReviewPolicySet, EventRetracted) if shelved(ReviewPolicySet) else ())

    def append(
        self,
        connection: sa.Connection,
        head: Head,
        events: Iterable[Event],
        recorded_by: str,
        progress: Progress,
        review: Review | None = None,
    ) -> Head:
        """Chain one network's events, already numbered, on to the head that they follow."""
        now = clock.now()
        stamp = max(now, head.recorded_at or now)
        links = chained(events, head, stamp, recorded_by, review)
        last = self.copy_in(connection, counted(links, "Recording", progress))
        if last is None:
            return head
        tell_once_done(
            connection,
            "write",
            recorded_by,
            network=last.originator_id,
            positions=[head.position + 1, last.originator_version],
            reviewed_by=review and review.reviewed_by,
        )
        return Head.at(self.mapper.to_domain_event(last))

    def copy_in(
        self, connection: sa.Connection, pairs: Iterable[tuple[StoredEvent, Event]]
    ) -> StoredEvent | None:
        """Store chained events as they are, and return the last."""
        remaining, last = iter(pairs), None
        while page := list(islice(remaining, PAGE)):
            stored, events = zip(*page, strict=True)
            needed = max(schema.FORMAT_OF_TYPE.get(each.type, 1) for each in events)
            self.database.upgrade(connection, needed=needed)
            ids = self.recorder.insert_events(stored, connection=connection)
            self.index.follow(connection, events, Tracking(self.name, ids[-1]))
            last = stored[-1]
        return last

    def rebuild(self, progress: Progress) -> int:
        """Empty the read models and follow the notification log from its start."""
        with self.database.writing() as connection:
            # PostgreSQL would drop a table's grants with it.
            if self.database.is_sqlite:
                schema.metadata.drop_all(connection, schema.READ_MODELS)
            schema.metadata.create_all(connection, schema.READ_MODELS)
            for table in schema.READ_MODELS:
                connection.execute(sa.delete(table))
            reached = 0
            while page := notifications(connection, reached + 1, PAGE):
                reached = page[-1].id
                events = list(map(self.mapper.to_domain_event, page))
                self.index.follow(connection, events, Tracking(self.name, reached))
                progress("Rebuilding", reached)
        return reached

    # A network is a stream of facts, not an aggregate, and each event must be checked and chained.

    def save(self, *objs: object, **kwargs: object) -> NoReturn:
        raise Refused(NOT_CHAINED)

    def take_snapshot(self, *arguments: object, **options: object) -> NoReturn:
        raise Refused(_NO_AGGREGATES)

    @property
    def repository(self) -> NoReturn:
        raise Refused(_NO_AGGREGATES)

"""The read models: where each event is shelved, and how each name is spelt."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby
from operator import attrgetter

import sqlalchemy as sa
from eventsourcing.persistence import IntegrityError, Tracking, TrackingRecorder

from ledger.events.base import Event, Shelf
from ledger.store.chain import BODY_START
from ledger.store.database import Database, insert_rows
from ledger.store.recorder import as_bytes
from ledger.store.schema import events, placements, shelves, spellings, tracking

Spelling = tuple[str, str]
_PAGE = 10_000

# The kind of name in each column. Within a kind, names that differ only in case are one name.
_NAME_KINDS = {"predecessor": "tariff"} | {
    column: column for column in ("name", "tariff_class", "tariff", "component", "zone", "level")
}


@cache
def name_columns(model: type[Event]) -> tuple[tuple[str, str], ...]:
    return tuple(pair for pair in _NAME_KINDS.items() if pair[0] in model.model_fields)


class Entries:
    """What some events of one network add to the read models."""

    def __init__(self, network: str) -> None:
        self.network = network
        self.positions: dict[Shelf, array[int]] = defaultdict(lambda: array("q"))
        self.spellings: dict[Spelling, int] = {}

    def add(self, event: Event) -> None:
        cells = event.cells
        self.positions[event.shelf].append(cells["position"])
        for column, kind in name_columns(type(event)):
            if (spelling := cells[column]) and (kind, spelling) not in self.spellings:
                self.spellings[kind, spelling] = cells["position"]


class Index(TrackingRecorder):
    """Follows the notification log, within the transaction that appends to it."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def insert_tracking(self, tracking: Tracking) -> None:
        with self._database.writing() as connection:
            self.follow(connection, (), tracking)

    def follow(self, connection: sa.Connection, page: Iterable[Event], reached: Tracking) -> None:
        """The one way in to the read models, for recording, restoring and rebuilding alike."""
        name, last = reached.application_name, reached.notification_id
        if last <= (connection.execute(_tracked(name)).scalar() or 0):
            raise IntegrityError(f"the read models are already past notification {last}")
        for network, its_events in groupby(page, attrgetter("network")):
            entries = Entries(network)
            for event in its_events:
                entries.add(event)
            self._insert(connection, entries)
        connection.execute(sa.delete(tracking).where(tracking.c.application == name))
        insert_rows(connection, tracking, [(name, last)])

    def max_tracking_id(self, application_name: str) -> int | None:
        with self._database.reading() as connection:
            return connection.execute(_tracked(application_name)).scalar()

    def lag(self, application_name: str) -> int:
        """How many events the read models are behind, in one snapshot."""
        newest = sa.select(sa.func.max(events.c.id)).scalar_subquery()
        query = sa.select(newest, _tracked(application_name).scalar_subquery())
        with self._database.reading() as connection:
            last, reached = connection.execute(query).one()
        return int((last or 0) - (reached or 0))

    def _insert(self, connection: sa.Connection, entries: Entries) -> None:
        network = entries.network
        for shelf, positions in entries.positions.items():
            insert_rows(connection, placements, [(network, *shelf, each) for each in positions])
        firsts = [(network, *shelf, each[0]) for shelf, each in entries.positions.items()]
        insert_rows(connection, shelves, firsts, skip_present=True)
        names = [(network, *spelling, first) for spelling, first in entries.spellings.items()]
        insert_rows(connection, spellings, names, skip_present=True)

    def networks(self) -> list[str]:
        with self._database.reading() as connection:
            return sorted(connection.execute(sa.select(shelves.c.network).distinct()).scalars())

    def shelves(self, network: str, up_to: int) -> set[Shelf]:
        return {(str(kind), year) for _, kind, year, _ in self._rows(shelves, network, up_to)}

    def has_account(self, network: str, kind: str, account: str, up_to: int) -> bool:
        """Whether any event of that type is for the account."""
        query = sa.select(events.c.id).where(
            events.c.network == network,
            events.c.position <= up_to,
            events.c.topic.startswith(f"{kind}/"),
            events.c.state.contains(f'"account":"{account}"'),
        )
        with self._database.reading() as connection:
            return connection.execute(query.limit(1)).first() is not None

    def of_types(
        self, connection: sa.Connection, network: str, kinds: Sequence[str]
    ) -> list[tuple[int, str, bytes]]:
        """Each event's position, topic and line, as a write that is under way sees them."""
        placed = sa.select(placements.c.position).where(
            placements.c.network == network, placements.c.type.in_(kinds)
        )
        query = sa.select(events.c.position, events.c.topic, events.c.state)
        query = query.where(events.c.network == network, events.c.position.in_(placed))
        rows = connection.execute(query.order_by(events.c.position))
        return [(at, topic, as_bytes(line)) for at, topic, line in rows]

    def shelves_at(self, network: str, positions: Sequence[int]) -> dict[int, Shelf]:
        query = sa.select(placements).where(placements.c.network == network)
        pages = (positions[at : at + _PAGE] for at in range(0, len(positions), _PAGE))
        with self._database.reading() as connection:
            return {
                at: (kind, year)
                for page in pages
                for _, kind, year, at in connection.execute(
                    query.where(placements.c.position.in_(page))
                )
            }

    def spellings(self, network: str, up_to: int) -> set[Spelling]:
        return {(kind, text) for _, kind, text, _ in self._rows(spellings, network, up_to)}

    def _rows(self, table: sa.Table, network: str, up_to: int) -> list[sa.Row[tuple[object, ...]]]:
        query = sa.select(table).where(table.c.network == network, table.c.position <= up_to)
        with self._database.reading() as connection:
            return list(connection.execute(query))

    def shelf(self, network: str, shelf: Shelf, up_to: int) -> list[tuple[int, str, bytes, bytes]]:
        """Each event's position, topic and line, with the start of the line before it."""
        with self._database.reading() as connection:
            rows = connection.execute(_ON_A_SHELF, _which(network, shelf, up_to)).all()
        return [(at, topic, as_bytes(line), as_bytes(start)) for at, topic, line, start in rows]

    def differences(self, rebuilt: Entries, up_to: int) -> Iterator[tuple[str, int | None]]:
        """Each read model that differs from a rebuild, with the first position concerned."""
        network = rebuilt.network
        listed = self.shelves(network, up_to)
        for shelf in listed ^ rebuilt.positions.keys():
            yield shelves.name, min(rebuilt.positions.get(shelf, ()), default=None)
        for shelf in listed | rebuilt.positions.keys():
            with self._database.reading() as connection:
                stored = set(connection.execute(_PLACED, _which(network, shelf, up_to)).scalars())
            if wrong := stored.symmetric_difference(rebuilt.positions.get(shelf, ())):
                yield placements.name, min(wrong)
        for spelling in self.spellings(network, up_to) ^ rebuilt.spellings.keys():
            yield spellings.name, rebuilt.spellings.get(spelling)


def _tracked(application_name: str) -> sa.Select[tuple[int]]:
    return sa.select(tracking.c.notification_id).where(tracking.c.application == application_name)


def _which(network: str, shelf: Shelf, up_to: int) -> dict[str, object]:
    return {"network": network, "kind": shelf[0], "year": int(shelf[1]), "up_to": up_to}


# Built once, since a question loads many shelves, and building a query costs more than running it.
_PLACED = sa.select(placements.c.position).where(
    placements.c.network == sa.bindparam("network"),
    placements.c.type == sa.bindparam("kind"),
    placements.c.year == sa.bindparam("year"),
    placements.c.position <= sa.bindparam("up_to"),
)
_before = events.alias()
_START_OF_THE_LINE_BEFORE = sa.select(sa.func.substr(_before.c.state, 1, BODY_START)).where(
    _before.c.network == events.c.network, _before.c.position == events.c.position - 1
)
_ON_A_SHELF = (
    sa.select(
        events.c.position,
        events.c.topic,
        events.c.state,
        _START_OF_THE_LINE_BEFORE.scalar_subquery(),
    )
    .where(events.c.network == sa.bindparam("network"), events.c.position.in_(_PLACED))
    .order_by(events.c.position)
)

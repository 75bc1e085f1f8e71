"""A ledger, opened for recording and for questions."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Self

from ledger.cells import dates, words
from ledger.errors import NotFound, Refused, nearest, quoted
from ledger.events.audit import YearSealed
from ledger.progress import Progress, counted, silent
from ledger.reading.batch import Batch, Defaults
from ledger.reading.files import File, read_path
from ledger.reading.maps import read_mapped
from ledger.reading.text import record_row
from ledger.reading.workbooks.book import Unreadable
from ledger.store.application import Store
from ledger.store.chain import Head
from ledger.years import Year
from replay import shapes
from replay.answer import Answer
from replay.evidence import lodging
from replay.evidence.seal import seal_for
from replay.present.tables import Row, Table
from replay.questions.year import whole_year
from replay.recording.importer import Importer, current_user
from replay.recording.supposing import laid_over, undated
from replay.timeline.comparison import seal_of
from replay.timeline.snapshot import Snapshot, Stream
from replay.view import View, When, argument, year_of

_SEALED = "year", "sealed_position", "source", "note", "figures", "checks"

FilePath = str | os.PathLike[str]


class Ledger:
    def __init__(self, db: FilePath = "regledger.db", *, progress: Progress = silent) -> None:
        """Open a SQLite file or a PostgreSQL URL. Only recording creates one."""
        self.store = Store(os.fspath(db))
        self.progress = progress
        self.importer = Importer(self.store, self._stream_to_write, progress)
        self._streams: dict[str, Stream] = {}

    def close(self) -> None:
        """Let go of the database. A `with` block does this too."""
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def names(self) -> list[str]:
        self.store.database.require()
        self.store.require_current_index()
        return self.store.index.networks()

    def _stream(self, network: str) -> Stream:
        """The head is read for every question, so no answer is stale."""
        head, held = self.store.head(network), self._streams.get(network)
        if held is None or held.head != head or held.is_full:
            held = self._streams[network] = Stream(self.store, network, head)
        return held

    def _stream_to_write(self, network: str) -> Stream:
        spelt = _spelling(network, self.names()) if self.store.database.exists() else None
        return self._stream(spelt) if spelt else Stream(self.store, network, Head())

    def resolve(self, network: str | None) -> str:
        """A network's name as the ledger spells it. It may be left out where there is only one."""
        if network in self._streams:
            return str(network)
        names = self.names()
        if network is not None:
            if spelt := _spelling(network, names):
                return spelt
            raise NotFound(
                f"This ledger has no network {quoted(network)}. {nearest(network, names)}"
            )
        if len(names) != 1:
            raise Refused(f"Say which network, with --network. {nearest('', names)}")
        return names[0]

    def networks(self) -> Answer[shapes.NetworksJson]:
        """Each network, with its head and its years."""
        listed: list[shapes.NetworkJson] = [
            {
                "network": stream.network,
                "position": stream.head.position,
                "head": stream.head.hash,
                "years": list(map(str, Snapshot(stream).report_years())),
            }
            for stream in map(self._stream, self.names())
        ]
        rows = [
            Row(
                [
                    each["network"],
                    " to ".join(each["years"][:1] + each["years"][1:][-1:]),
                    str(each["position"]),
                ]
            )
            for each in listed
        ]
        table = Table("", ["Network", "Years", "Events"], rows)
        columns = ("network", "position", "head", "years")
        return Answer(
            {"networks": listed}, "Networks", "", lambda: [table], columns, lambda: listed
        )

    def snapshot(
        self,
        network: str | None = None,
        *,
        as_at: When | None = None,
        position: int | None = None,
        recorded_by_date: When | None = None,
        what_if: Sequence[FilePath] = (),
    ) -> Snapshot:
        moment = argument("The as-at date", dates.as_at, as_at) if as_at is not None else None
        stream = self._stream(self.resolve(network))
        if recorded_by_date is not None:
            held = stream.position_recorded_by(
                argument("The recorded-by date", dates.as_at, recorded_by_date)
            )
            position = held if position is None else min(position, held)
        snapshot = Snapshot(stream, moment, None if position is None else stream.head_at(position))
        if not what_if:
            return snapshot
        return laid_over(snapshot, self._read(what_if, snapshot.network, undated(snapshot)))

    def view(
        self,
        network: str | None = None,
        *,
        as_at: When | None = None,
        position: int | None = None,
        recorded_by_date: When | None = None,
        what_if: Sequence[FilePath] = (),
    ) -> View:
        """A network as known at `as_at`, and as held at a position or a recording date."""
        snapshot = self.snapshot(
            network,
            as_at=as_at,
            position=position,
            recorded_by_date=recorded_by_date,
            what_if=what_if,
        )
        return View(snapshot, self.progress)

    def _read(self, files: Iterable[FilePath], network: str | None, known_at: When | None) -> Batch:
        batch = self.batch(network, known_at)
        for file in files:
            batch.load(counted(read_path(Path(file), batch.defaults), "Reading", self.progress))
        return batch

    def batch(self, network: str | None, known_at: When | None) -> Batch:
        """An empty batch, with what rows that name no network or known_at are to take."""
        moment = (
            argument("The known-at date", dates.known_at, known_at).isoformat()
            if known_at
            else None
        )
        if network:
            return Batch(Defaults(moment, argument("The network", words.network, network)))
        names = self.names() if self.store.database.exists() else []
        return Batch(Defaults(moment, only_network=names[0] if len(names) == 1 else None))

    def _commit(
        self, batch: Batch, recorded_by: str | None, *, dry_run: bool
    ) -> Answer[shapes.ImportJson]:
        if dry_run:
            return self.importer.preview(batch)
        return self.importer.record(batch, _recorded_by(recorded_by))

    def import_files(
        self,
        files: Iterable[FilePath],
        *,
        network: str | None = None,
        known_at: When | None = None,
        dry_run: bool = False,
        recorded_by: str | None = None,
        map: FilePath | None = None,  # noqa: A002
        retract_vanished: bool = False,
    ) -> Answer[shapes.ImportJson]:
        """Record every event in the files, or none of them. A `map` reads one workbook."""
        if map is None:
            batch = self._read(files, network, known_at)
        else:
            paths, batch = list(files), self.batch(network, known_at)
            if len(paths) != 1:
                raise Refused("A map reads one workbook at a time. Give just one.")
            batch.extend(read_mapped(_opened(paths[0]), _opened(map), batch))
        batch.retracts_vanished = retract_vanished
        return self._commit(batch, recorded_by, dry_run=dry_run)

    def record(
        self,
        events: Iterable[Mapping[str, object]],
        *,
        network: str | None = None,
        known_at: When | None = None,
        dry_run: bool = False,
        recorded_by: str | None = None,
    ) -> Answer[shapes.ImportJson]:
        """Record flat records, all or none. Values are text, Decimals, integers or dates."""
        batch, listed = self.batch(network, known_at), list(events)
        several = len(listed) > 1
        origin = "The events" if several else "The event"
        batch.extend(record_row(origin, n if several else None, e) for n, e in enumerate(listed, 1))
        return self._commit(batch, recorded_by, dry_run=dry_run)

    def seal(
        self,
        year: str,
        network: str | None = None,
        *,
        as_at: When | None = None,
        position: int | None = None,
        source: str = "Sealed as lodged",
        note: str | None = None,
        recorded_by: str | None = None,
    ) -> Answer[shapes.YearJson]:
        """Fix the year's figures and checks as they stood, and return what was sealed."""
        snapshot = self.snapshot(network, as_at=as_at, position=position)
        reason = argument("The note", words.text, note) if note else None
        seal = seal_for(
            snapshot,
            year_of(year, snapshot.calendar),
            argument("The source", words.text, source),
            reason,
        )
        with self.store.database.writing() as connection:
            head = self.store.head(snapshot.network)
            numbered = seal.model_copy(update={"position": head.position + 1})
            # A form that is sent twice makes one seal.
            last = next(self.store.replay(snapshot.network, head.position - 1))
            if isinstance(last, YearSealed) and all(
                last.cells[c] == seal.cells[c] for c in _SEALED
            ):
                numbered = last
            else:
                self.store.append(
                    connection, head, [numbered], _recorded_by(recorded_by), self.progress
                )
        sealed = snapshot.at(numbered.as_at)
        return whole_year(
            sealed, year_of(year, snapshot.calendar), of_checks=False, discreet=False, seal=numbered
        )

    def lodge(
        self,
        year: str,
        network: str | None = None,
        *,
        date: When,
        note: str | None = None,
        source: str = "Pricing proposal, as lodged",
        position: int | None = None,
        recorded_by: str | None = None,
    ) -> Answer[shapes.YearJson]:
        """Record the day of lodging, and seal the year as known then. A fault needs a `note`."""
        now = self.snapshot(network, position=position)
        lodged = year_of(year, now.calendar)
        lodging.lodge(
            now,
            lodged,
            argument("The date", dates.day, date),
            argument("The source", words.text, source),
            argument("The note", words.text, note) if note and note.strip() else None,
            _recorded_by(recorded_by),
        )
        after = self.snapshot(network)
        seal = seal_of(after, lodged)
        sealed = after.at(seal.as_at) if seal else after
        return whole_year(sealed, lodged, of_checks=True, discreet=False, seal=seal)

    def view_to_fill(
        self, network: str | None, year: str, as_at: When | None = None, position: int | None = None
    ) -> View:
        """Not public. A network that is not here yet is empty, so that it has a worksheet."""
        if network is None and not self.store.database.exists():
            raise Refused("There is no ledger here yet. To start one, name it with --network.")
        name = argument("The network", words.network, network or self.resolve(None))
        if (stream := self._stream_to_write(name)).head.position and position != 0:
            return self.view(name, as_at=as_at, position=position)
        calendar = Year.of(argument("The year", dates.year, year)).calendar
        empty = Stream(self.store, stream.network, Head())
        return View(Snapshot(empty, calendar=calendar), self.progress)


def _opened(path: FilePath) -> File:
    try:
        return File.at(Path(path))
    except Unreadable as why:
        raise Refused(f"{path}: {why}") from None


def _spelling(network: str, names: Iterable[str]) -> str | None:
    wanted = " ".join(network.split()).casefold()
    return next((name for name in names if name.casefold() == wanted), None)


def _recorded_by(given: str | None) -> str:
    return argument("The recorder's name", words.name, given or current_user())

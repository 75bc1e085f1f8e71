"""A ledger, opened for recording and for questions."""

import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Self

from ledger.cells import dates, words
from ledger.errors import Forbidden, NotFound, Refused, Unavailable, nearest, quoted
from ledger.events.audit import YearSealed
from ledger.progress import Progress, counted, silent
from ledger.reading.batch import Batch, Defaults
from ledger.reading.drafts import Draft
from ledger.reading.files import File, read_path
from ledger.reading.maps import read_mapped
from ledger.reading.text import record_row
from ledger.reading.workbooks.book import Unreadable
from ledger.store import documents
from ledger.store.application import Store
from ledger.store.chain import Head
from ledger.store.submissions import ID_DIGITS
from ledger.years import Year
from replay import shapes
from replay.answer import Answer
from replay.evidence.lodging import lodging
from replay.evidence.review import Review
from replay.evidence.seal import seal_for, write_with
from replay.present.tables import Row, Table
from replay.questions.year import whole_year
from replay.recording.importer import Importer, current_user
from replay.recording.supposing import laid_over, undated
from replay.timeline.comparison import seal_of
from replay.timeline.snapshot import Snapshot, Stream, WhatIf, on_the_clock
from replay.view import View, When, argument, year_of

FilePath = str | os.PathLike[str]


class Ledger:
    def __init__(self, db: FilePath = "regledger.db", *, progress: Progress = silent) -> None:
        """Open a SQLite file or a PostgreSQL URL. Only recording creates one."""
        self.store = Store(os.fspath(db))
        self.progress = progress
        self._streams: dict[tuple[object, str], Stream] = {}
        self._limit(None)

    def _limit(self, networks: Collection[str] | None) -> None:
        self._only = None if networks is None else set(map(_spaced, networks))
        self.importer = Importer(
            self.store, self._stream_to_write, self._names_if_any, self.progress
        )
        self.review = Review(self.store, self.importer, self.snapshot, self._admits)

    def limited_to(self, networks: Collection[str] | None) -> Self:
        """Not public. The same ledger, in which there is no trace of any other network."""
        if networks is None:
            return self
        limited = copy(self)
        limited._limit(networks)
        return limited

    @property
    def is_limited(self) -> bool:
        return self._only is not None

    def _admits(self, *networks: str) -> bool:
        return self._only is None or self._only.issuperset(map(_spaced, networks))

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
        return list(filter(self._admits, self.store.index.networks()))

    def _names_if_any(self) -> list[str]:
        return self.names() if self.store.database.exists() else []

    def _key(self, network: str) -> tuple[object, str]:
        return self.store.database.identity(), network

    def _stream(self, network: str) -> Stream:
        """The head is read for every question, so no answer is stale."""
        head, held = self.store.head(network), self._streams.get(self._key(network))
        if held is None or held.head != head or held.is_full:
            held = self._streams[self._key(network)] = (
                held.grown_to(head) if held else Stream(self.store, network, head)
            )
        return held

    def _stream_to_write(self, network: str) -> Stream:
        if not self._admits(network):
            raise Forbidden(f"Your access does not reach {quoted(network)}. Check its spelling.")
        spelt = _spelling(network, self._names_if_any())
        return self._stream(spelt) if spelt else Stream(self.store, network, Head())

    def resolve(self, network: str | None) -> str:
        """A network's name as the ledger spells it. It may be left out where there is only one."""
        if network and self._admits(network) and self._key(network) in self._streams:
            return network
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
        if what_if:
            batch = self.batch(snapshot.network, undated(snapshot))
            for each in what_if:
                self._suppose(batch, os.fspath(each))
            return laid_over(snapshot, batch)
        if recorded_by_date and (told := on_the_clock(stream.network, stream.head)):
            return Snapshot(stream, moment, snapshot.head, WhatIf(notices=told))
        return snapshot

    def _suppose(self, batch: Batch, given: str) -> None:
        """A file, or the id of a submission."""
        if Path(given).exists() or not re.fullmatch(f"[0-9a-f]{{{ID_DIGITS}}}", given):
            self._read(batch, [given])
            return
        for event in self.review.events_of(given):
            if not isinstance(event, YearSealed):
                batch.drafts.add(
                    Draft(event, f"Submission {given}", None), event.network.casefold()
                )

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

    def _read(self, batch: Batch, files: Iterable[FilePath]) -> None:
        for file in files:
            batch.load(counted(read_path(Path(file), batch), "Reading", self.progress))

    def batch(
        self, network: str | None, known_at: When | None, attach: Iterable[FilePath] = ()
    ) -> Batch:
        """An empty batch, with what rows that name no network or known_at are to take."""
        moment = (
            argument("The known-at date", dates.known_at, known_at).isoformat()
            if known_at
            else None
        )
        if network:
            defaults = Defaults(moment, argument("The network", words.network, network))
        else:
            names = self._names_if_any()
            defaults = Defaults(moment, only_network=names[0] if len(names) == 1 else None)
        batch = Batch(defaults, keeps_workbooks=self.store.database.takes_documents())
        for path in [attach] if isinstance(attach, str | os.PathLike) else attach:
            batch.attach(*_opened(path))
        return batch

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
        attach: Iterable[FilePath] = (),
    ) -> Answer[shapes.ImportJson]:
        """Record every event in the files, or none of them. A `map` reads one workbook."""
        paths, batch = list(files), self.batch(network, known_at, attach)
        if map is None:
            self._read(batch, paths)
        else:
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
        attach: Iterable[FilePath] = (),
    ) -> Answer[shapes.ImportJson]:
        """Record flat records, all or none. Values are text, Decimals, integers or dates."""
        batch, listed = self.batch(network, known_at, attach), list(events)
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
        sealed, its_year = snapshot.at(seal.as_at), year_of(year, snapshot.calendar)
        if submission := write_with(snapshot, [seal], _recorded_by(recorded_by), None):
            return _submitted(
                whole_year(sealed, its_year, of_checks=False, discreet=False), submission
            )
        written = seal_of(self.snapshot(snapshot.network), its_year)
        return whole_year(sealed, its_year, of_checks=False, discreet=False, seal=written)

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
        events = lodging(
            now,
            lodged,
            argument("The date", dates.day, date),
            argument("The source", words.text, source),
            argument("The note", words.text, note) if note and note.strip() else None,
        )
        if submission := events and write_with(now, events, _recorded_by(recorded_by), None):
            return _submitted(whole_year(now, lodged, of_checks=True, discreet=False), submission)
        after = self.snapshot(network)
        seal = seal_of(after, lodged)
        sealed = after.at(seal.as_at) if seal else after
        return whole_year(sealed, lodged, of_checks=True, discreet=False, seal=seal)

    def document(self, sha256: str) -> bytes:
        """A document that an event lists in `documents`."""
        self.store.database.require()
        digest = argument("The SHA-256", words.digest, sha256)
        if self.is_limited and not (
            documents.is_listed(self.store.database, digest, self.names())
            or self.review.lists(digest)
        ):
            raise documents.absent()
        return documents.read(self.store.database, digest)

    def submissions(
        self, network: str | None = None, *, every: bool = False
    ) -> Answer[shapes.SubmissionsJson]:
        """The writes that wait for review, and with `every`, those that were decided."""
        return self.review.listed(
            lambda names: network is None or bool(_spelling(network, names)), every=every
        )

    def submission(self, submission: str) -> Answer[shapes.ReviewJson]:
        """Its rows, its documents, and what it would move now."""
        return self.review.shown(submission)

    def approve(
        self, submission: str, *, recorded_by: str | None = None
    ) -> Answer[shapes.SubmissionsJson]:
        """Record a submission's events under both names. Nobody approves their own."""
        return self.review.approve(submission, _recorded_by(recorded_by))

    def send_back(
        self, submission: str, *, note: str, recorded_by: str | None = None
    ) -> Answer[shapes.SubmissionsJson]:
        """Return a submission with a reason, or withdraw your own."""
        if not note.strip():
            raise Refused("A submission is returned with a reason. Give one with --note.")
        reason = argument("The reason", words.text, note)
        return self.review.send_back(submission, _recorded_by(recorded_by), reason)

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


def _submitted(year: Answer[shapes.YearJson], submission: str) -> Answer[shapes.YearJson]:
    return replace(year, data={**year.data, "submission": submission})


def _opened(path: FilePath) -> File:
    try:
        return File.at(Path(path))
    except Unreadable as why:
        raise Refused(f"{path}: {why}") from None


def _spaced(name: str) -> str:
    return " ".join(name.split()).casefold()


def _spelling(network: str, names: Iterable[str]) -> str | None:
    spelt = [name for name in names if _spaced(name) == _spaced(network)]
    if spelt[1:]:
        raise Unavailable(
            f"This ledger has networks named {' and '.join(spelt)}, which regledger never makes. "
            "Run `regledger verify`, and restore a backup or a pack."
        )
    return next(iter(spelt), None)


def _recorded_by(given: str | None) -> str:
    return argument("The recorder's name", words.name, given or current_user())

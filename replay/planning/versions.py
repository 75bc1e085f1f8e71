"""Versions of a workbook: what has moved or vanished, and which later ones must follow it."""

from collections.abc import Iterator, Sequence
from itertools import chain

from ledger.errors import Fault, Refused
from ledger.events.audit import EventRetracted, FigurePublished
from ledger.events.base import NO_YEAR, Event, Provenance
from ledger.events.regulator import report_cited
from ledger.reading.batch import Batch, Mapped
from ledger.reading.drafts import Draft, Novelty
from ledger.store.versions import Version, last_by, later_than
from projections.engine.facts import precedence
from replay.planning import plan
from replay.planning.plan import Plan
from replay.planning.repeats import about, had_vanished, is_of_a_version
from replay.present.tables import Cited, Row, Table


def _loaded(made: Plan, batch: Batch) -> Version | None:
    """A large price list is not looked through, since every report publishes results."""
    network, repeats = made.before.network.casefold(), [each for each, _ in made.duplicates]
    telling = chain(made.of_type(FigurePublished), repeats)
    if not (batch.mapped or any(each.is_of_a_version for each in telling)):
        if batch.retracts_vanished:
            raise Refused(
                "Only a map, or the regulator's report, can tell what has vanished from a "
                "workbook. Give --map."
            )
        return None
    rows = [each.event for each in made.read if each.is_of_a_version]
    years = {each.shelf[1] for each in rows} | (
        batch.mapped.years.get(network, set()) if batch.mapped else set()
    )
    unread = [each for each in batch.unread if each.network.casefold() == network]
    blanks = batch.mapped.blanks if batch.mapped else []
    return Version(rows, unread, sorted(years), batch.retracts_vanished, blanks) if rows else None


def _key(event: Event) -> tuple[str, str, str]:
    """Its map's name and digest, and its row's. An event of version 1.1 has only the first."""
    read_from = event.read_from or Provenance(file="", sha256="")
    digest, _, row = (read_from.map_key or "").partition("/")
    return read_from.map or "", digest, row


def _fellows(version: Version, earlier: Sequence[Event]) -> list[Event]:
    """Those that the same report or map gave.

    Two of three things make a map the same: what it says, its name, and that it still gives
    something that it gave. Where only the last two hold, each of its rows is judged alone.
    """
    if not any(_key(each)[0] for each in version.rows):
        reports = set(map(report_cited, version.rows))
        return [each for each in earlier if report_cited(each) in reports]
    name, digest, _ = _key(version.rows[0])
    rows = {_key(each)[2] for each in version.rows} | {""}
    given = set(map(about, version.rows))
    shared = [e for e in earlier if about(e) in given and e.read_from and e.read_from.sheet]
    names = {name} | {_key(each)[0] for each in shared if _key(each)[1] == digest}
    edited = {(_key(e), e.type) for e in shared if _key(e)[0] == name and _key(e)[2] in rows}
    return [
        each
        for each in earlier
        if (_key(each)[1] == digest and _key(each)[0] in names) or (_key(each), each.type) in edited
    ]


def _held(made: Plan, version: Version) -> list[Event]:
    shelves = sorted(made.after.stream.shelves | made.after.laid_over.keys())
    ours = (each for each in shelves if each[1] in version.years or each[1] == NO_YEAR)
    events = chain.from_iterable(map(made.after.shelf, ours))
    return [e for e in events if is_of_a_version(e) and not isinstance(e, EventRetracted)]


def _vanished(made: Plan, version: Version) -> list[Event]:
    there, known_at = set(map(about, (*version.rows, *version.unread))), version.known_at
    # A forecast that has become an actual has not gone: the proposal is still judged on it.
    firmest = {(e.shelf, e.subject): precedence(e)[0] for e in sorted(version.rows, key=precedence)}
    return [
        event
        for event in _fellows(version, _held(made, version))
        if event.known_at <= known_at and about(event) not in there
        if report_cited(event)
        or firmest.get((event.shelf, event.subject), 0) <= precedence(event)[0]
        if (gone := made.after.facts.retractions().get(event.position)) is None
        or (gone.known_at > known_at and had_vanished(made.after, event))
    ]


def _moved_headings(made: Plan, version: Version, mapped: Mapped) -> Iterator[Fault]:
    now, gone = {about(e): e.read_from for e in version.rows}, made.before.facts.retractions()
    held = (each for each in _held(made, version) if each.hash and each.position not in gone)
    database, network = made.before.stream.store.database, made.before.network
    # A cell that repeated an event, or was empty, left its headings only with its version.
    kept = last_by(database, network, mapped.digest) if made.before.head.position else []
    for blank in (blank for each in kept for blank in each.blanks):
        yield from filter(None, [mapped.moved(blank, None)])
    for subject, event in {about(e): e for e in chain(held, *(e.rows for e in kept))}.items():
        if event.read_from and (subject in now or _key(event)[1] == mapped.digest):
            yield from filter(None, [mapped.moved(event.read_from, now.get(subject))])


def _retractions(version: Version, gone: Sequence[Event]) -> Iterator[Draft]:
    read = (each.read_from for each in version.rows if each.read_from)
    book = max(read, key=lambda each: bool(each.sheet)).at("", "")
    book = book.model_copy(update={"map_key": None, "headings": None})
    for event in gone:
        retraction = EventRetracted(
            network=event.network,
            known_at=version.known_at,
            source=str(book),
            note="This version of the workbook no longer gives it.",
            retracts=event.position,
            read_from=book,
            documents=version.rows[-1].documents,
        )
        yield Draft(retraction, book.file, None, Novelty.IF_CHANGED)


def _rows_on(subjects: set[object], version: Version) -> list[Draft]:
    ours = (each for each in version.rows if about(each) in subjects)
    return [Draft(each, str(each.read_from), None, Novelty.IF_CHANGED) for each in ours]


def settled(made: Plan, drafts: Sequence[Draft], batch: Batch) -> Plan:
    """The plan as it would be if this version had been loaded in its turn."""
    version = _loaded(made, batch)
    if version is None:
        return made
    for fault in _moved_headings(made, version, batch.mapped) if batch.mapped else ():
        batch.report(fault)
    before, own, gone = made.before, made.duplicates, _vanished(made, version)
    database, changed = before.stream.store.database, set[object](map(about, made.events))
    later = later_than(database, before.network, version.known_at) if before.head.position else []
    drafts, applied_again = list(drafts), []
    for each in (version, *later):
        count = len(made.new)
        if each is not version and (rows := _rows_on(changed, each)):
            made = plan.make(before, drafts := drafts + rows, batch, supposed=False)
        # A later version retracts only what this import has brought since.
        theirs = [] if each is version else [e for e in _vanished(made, each) if not e.hash]
        if each.retracts_vanished and (lost := gone if each is version else theirs):
            changed.update(map(about, lost))
            drafts = [*drafts, *_retractions(each, lost)]
            made = plan.make(before, drafts, batch, supposed=False)
        if each is not version and len(made.new) > count:
            applied_again.append(each)
    made.duplicates, made.vanished = own, gone
    made.version, made.later_versions = version, applied_again
    return made


def table(plan: Plan, *, is_retracted: bool) -> Table:
    title = "No longer in the workbook" + (", and so retracted" if is_retracted else "")
    return Table(title, ["Event"], [Row([Cited(each)]) for each in plan.vanished])

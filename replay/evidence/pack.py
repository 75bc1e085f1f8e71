"""An evidence pack: one zip with the events, a checkpoint, and each year's reports and workbook."""

import hashlib
import json
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime
from itertools import groupby, tee
from pathlib import Path
from typing import BinaryIO

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from eventsourcing.persistence import StoredEvent

from ledger import limits
from ledger.errors import Conflict, Refused
from ledger.progress import Progress, counted
from ledger.store.application import Store
from ledger.store.chain import BrokenChain, topic, verified
from projections import contents
from projections.workings.revenue_cap import tar
from replay.evidence import checkpoint
from replay.evidence.verify import OWN, Verification
from replay.present.sheets.workbook import workbook
from replay.questions.year import whole_year
from replay.shapes import HeadJson
from replay.timeline.comparison import as_sealed, seal_of, value_changes
from replay.timeline.snapshot import Snapshot, Stream
from replay.version import VERSION

EVENTS, CHECKPOINT = "events.jsonl", "checkpoint.json"
_AS_LODGED = "-as-lodged"
_README = b"""This is a regledger evidence pack. It holds confidential events, if the ledger did.

events.jsonl     every event, one to a line, exactly as stored
checkpoint.json  each network's last position and hash, and each file's SHA-256, signed
reports/         each year's figures (JSON), checks (CSV) and workbook, as now known; and
                 for a sealed year, its figures and workbook as lodged
`regledger verify PACK` checks all of it, and `regledger restore PACK` makes a ledger from it.

To check the chain without regledger: a line starts {"hash":"<64 hex digits>", which is 75 bytes.
That hash is the SHA-256 of the previous hash in the same network, as 64 hex characters, followed
by the rest of the line without its line feed. The hash before the first is 64 zeros.
"""


def _reports(number: int, snapshot: Snapshot) -> Iterator[tuple[str, bytes]]:
    folder = f"reports/{number}-{re.sub(r'[^A-Za-z0-9]+', '-', snapshot.network).strip('-')}"
    for year in snapshot.report_years():
        at_year = snapshot.at()
        if tar(at_year.facts, year).value is not None or year in snapshot.all_years():
            report = whole_year(at_year, year, of_checks=True, discreet=False)
            yield f"{folder}/{year}.json", json.dumps(report.data, indent=1).encode()
            yield f"{folder}/{year}-checks.csv", report.csv().encode("utf-8-sig")
            yield f"{folder}/{year}.xlsx", workbook(at_year, year)
        if seal := seal_of(at_year, year):
            lodged = as_sealed(at_year, seal)
            report = whole_year(lodged, year, of_checks=True, discreet=False)
            yield f"{folder}/{year}{_AS_LODGED}.json", json.dumps(report.data, indent=1).encode()
            yield f"{folder}/{year}{_AS_LODGED}.xlsx", workbook(lodged, year)


def write(
    file: BinaryIO, snapshots: Sequence[Snapshot], key: Ed25519PrivateKey, progress: Progress
) -> checkpoint.Checkpoint:
    digests = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:

        def add(name: str, pieces: Iterable[bytes]) -> None:
            digest = hashlib.sha256()
            with archive.open(name, "w", force_zip64=name == EVENTS) as member:
                for piece in pieces:
                    member.write(piece)
                    digest.update(piece)
            digests[name] = digest.hexdigest()

        add("README.txt", [_README])
        stored = (
            event
            for each in snapshots
            for event in each.stream.store.stored(each.network, 0, each.head.position)
        )
        add(EVENTS, (event.state + b"\n" for event in counted(stored, "Packing", progress)))
        for number, snapshot in enumerate(snapshots, 1):
            for name, content in _reports(number, snapshot):
                add(name, [content])
                progress("Writing reports", len(digests))
        heads: dict[str, HeadJson] = {
            each.network: {"position": each.head.position, "head": each.head.hash}
            for each in snapshots
        }
        signed = checkpoint.sign(heads, digests, key)
        archive.writestr(CHECKPOINT, signed.text())
    return signed


def _lines(archive: zipfile.ZipFile) -> Iterator[StoredEvent]:
    network, position = "", 0
    with archive.open(EVENTS) as member:
        for line in iter(lambda: member.readline(limits.LINE_BYTES), b""):
            state = line.removesuffix(b"\n")
            try:
                record = json.loads(state)
                network, position = str(record["network"]), int(record["position"])
                yield StoredEvent(network, position, topic(record["type"], record["schema"]), state)
            except (ValueError, KeyError, TypeError, RecursionError, OverflowError):
                position += 1
                yield StoredEvent(network, position, "", state)  # verifying it names the position


def _load(archive: zipfile.ZipFile, store: Store, check: Verification) -> None:
    store.database.create()
    with store.database.writing() as connection:
        loaded = set()
        for network, group in groupby(_lines(archive), lambda stored: str(stored.originator_id)):
            stored, to_verify = tee(counted(group, "Reading the pack", check.progress))
            try:
                if network in loaded:
                    raise BrokenChain(next(stored).originator_version, "it is out of its place")
                loaded.add(network)
                store.copy_in(connection, zip(stored, verified(to_verify), strict=True))
            except BrokenChain as broken:
                check.fail(network, broken.position, str(broken))
                return


def _check_files(
    archive: zipfile.ZipFile, signed: checkpoint.Checkpoint, check: Verification
) -> None:
    names = [name for name in archive.namelist() if not name.endswith("/") and name != CHECKPOINT]
    for name in sorted({*names, *signed.files}):
        if names.count(name) != 1 or name not in signed.files:
            check.fail(None, None, f"{name} was added to the pack, or taken from it")
            continue
        digest = hashlib.sha256()
        with archive.open(name) as member:
            while piece := member.read(limits.MEGABYTE):
                digest.update(piece)
        if digest.hexdigest() != signed.files[name]:
            check.fail(None, None, f"{name} was altered after the pack was signed")


def _check_reports(archive: zipfile.ZipFile, store: Store, check: Verification) -> None:
    for name in filter(re.compile(r"reports/.*\.json").fullmatch, archive.namelist()):
        try:
            with archive.open(name) as member:
                report = json.loads(member.read(limits.TEXT_FILE_BYTES))
            stream = Stream(store, report["network"], store.head(report["network"]))
            snapshot = Snapshot(stream, datetime.fromisoformat(report["as_at"]))
            if name.endswith(f"{_AS_LODGED}.json"):
                seal = seal_of(Snapshot(stream), snapshot.calendar.year(report["year"]))
                snapshot = as_sealed(snapshot, seal) if seal else snapshot
            reported = {figure: entry["value"] for figure, entry in report["figures"].items()}
            wrong = value_changes(
                reported, contents.figures(snapshot.facts, snapshot.calendar.year(report["year"]))
            )
        except (ValueError, KeyError, TypeError, AttributeError):
            check.fail(None, None, f"{name} is not a report")
        else:
            if wrong:
                check.fail(
                    None, None, f"{name} does not follow from the events: {next(iter(wrong))}"
                )


@contextmanager
def opened(path: Path, check: Verification) -> Iterator[Store]:
    """Verify a pack, and yield its events in a scratch ledger. Findings go to `check`."""
    with (
        tempfile.TemporaryDirectory(prefix="regledger-") as folder,
        closing(Store(str(Path(folder, "pack.db")))) as store,
    ):
        try:
            with zipfile.ZipFile(path) as archive:
                _verify(path, archive, store, check)
        except OSError as error:
            raise Refused(f"{path} cannot be read ({error.strerror}). Check the path.") from error
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, KeyError):
            raise Refused(f"{path} is not a pack, or is damaged. Get another copy of it.") from None
        yield store


def _verify(path: Path, archive: zipfile.ZipFile, store: Store, check: Verification) -> None:
    if sum(member.file_size for member in archive.infolist()) > limits.PACK_BYTES:
        raise Refused(
            f"{path} unzips to over {limits.PACK_BYTES // limits.MEGABYTE:,} MB. Pack one network."
        )
    with archive.open(CHECKPOINT) as member:
        signed = checkpoint.parse(f"{CHECKPOINT} in {path}", member.read(limits.LINE_BYTES))
    check.checkpoints = {**check.checkpoints, OWN: signed}
    check.signatures()
    _load(archive, store, check)
    if not check.problems:
        # A checkpoint of the whole ledger may name networks that were not packed.
        for network in sorted({*signed.heads, *store.recorded_networks()}):
            check.ledger(store, network)
    _check_files(archive, signed, check)
    # Another version may rightly report more, or correct a figure.
    if not check.problems and signed.version == VERSION:
        _check_reports(archive, store, check)


def restore(source: Store, target: Store, progress: Progress) -> dict[str, int]:
    """Copy what the target lacks, hashes and all. Returns how many events each network gained."""
    target.database.create()
    gained = {}
    with target.database.writing() as connection:
        target.require_current_index()
        held = {name.casefold(): name for name in target.index.networks()}
        # All are read before any is written, since a long write shuts out readers.
        for network in source.recorded_networks():
            ours, theirs = target.head(held.get(network.casefold(), network)), source.head(network)
            shared = min(ours.position, theirs.position)
            if shared and list(source.stored(network, shared - 1, shared)) != list(
                target.stored(network, shared - 1, shared)
            ):
                raise Conflict(
                    f"This ledger holds another history of {network}. Restore to a new one."
                )
            gained[network] = theirs.position - shared
        for network, count in gained.items():
            missing = source.stored(network, source.head(network).position - count, None)
            pairs = ((stored, source.mapper.to_domain_event(stored)) for stored in missing)
            target.copy_in(connection, counted(pairs, "Restoring", progress))
    return gained

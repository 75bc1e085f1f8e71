"""An evidence pack: one zip with the events, a checkpoint, and each year's reports and workbook."""

import hashlib
import json
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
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
from ledger.store import documents
from ledger.store.application import Store
from ledger.store.chain import BrokenChain, topic, verified
from ledger.store.database import tell_once_done
from ledger.store.tokens import Tokens
from replay.evidence import checkpoint, reports
from replay.evidence.verify import OWN, Verification
from replay.shapes import HeadJson

EVENTS, CHECKPOINT = "events.jsonl", "checkpoint.json"
_READ_ME, _DOCUMENTS = "README.txt", "documents/"
_README = b"""This is a regledger evidence pack. It holds confidential events, if the ledger did.

events.jsonl     every event, one to a line, exactly as stored
checkpoint.json  each network's last position and hash, and each file's SHA-256, signed
documents/       each document that an event lists, named by its SHA-256 and then its own name
reports/         each year's figures (JSON), checks (CSV) and workbook, as now known; and
                 for a sealed year, its figures and workbook as lodged
`regledger verify PACK` checks all of it, and `regledger restore PACK` makes a ledger from it.

To check the chain without regledger: a line starts {"hash":"<64 hex digits>", which is 75 bytes.
That hash is the SHA-256 of the previous hash in the same network, as 64 hex characters, followed
by the rest of the line without its line feed. The hash before the first is 64 zeros.
"""


def _documents(store: Store, heads: Mapping[str, HeadJson]) -> Iterator[tuple[str, str]]:
    """Each one's name in a pack, and its SHA-256."""
    named: dict[str, str] = {}
    for network, head in sorted(heads.items()):
        for stored in store.stored(network, 0, head["position"]):
            if b'"documents":{' in stored.state:
                named = (store.mapper.to_domain_event(stored).documents or {}) | named
    for digest, name in named.items():
        # A name that is safe to unzip anywhere.
        safe = re.sub(r"[^A-Za-z0-9._-]+", "-", name)[-60:].strip(".")
        yield f"{_DOCUMENTS}{digest}-{safe}", digest


def write(
    file: BinaryIO,
    store: Store,
    heads: dict[str, HeadJson],
    key: Ed25519PrivateKey | None,
    begun: datetime,
    progress: Progress,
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

        add(_READ_ME, [_README])
        stored = (
            event
            for network, head in heads.items()
            for event in store.stored(network, 0, head["position"])
        )
        add(EVENTS, (event.state + b"\n" for event in counted(stored, "Packing", progress)))
        for name, digest in _documents(store, heads):
            add(name, [documents.read(store.database, digest)])
        for name, content in reports.made(store, heads, begun):
            add(name, [content])
            progress("Writing reports", len(digests))
        signed = checkpoint.sign(
            heads, digests, key, begun, needs_tokens=Tokens(store.database).any_issued()
        )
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


def _is_a_document(name: str) -> bool:
    return name.startswith(_DOCUMENTS) and not name.endswith("/")


def _load(archive: zipfile.ZipFile, store: Store, check: Verification) -> None:
    store.database.create()
    with store.database.writing() as connection:
        loaded = set()
        for name in (each for each in archive.namelist() if _is_a_document(each)):
            with archive.open(name) as member:
                content = member.read(limits.DOCUMENT_BYTES + 1)
            if not name.startswith(f"{_DOCUMENTS}{documents.digest(content)}-"):
                check.fail(None, None, f"{name} is not the document that its name says")
            documents.keep(store.database, connection, [content])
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


def _check_reports(
    archive: zipfile.ZipFile, signed: checkpoint.Checkpoint, store: Store, check: Verification
) -> None:
    def read(name: str) -> bytes:
        with archive.open(name) as member:
            return member.read(limits.TEXT_FILE_BYTES)

    for network, head in check.heads.items():
        if signed.heads.get(network) != head:
            check.fail(network, head["position"], f"{OWN} does not end where its events do")
    listed = {name for name, _ in _documents(store, check.heads)}
    for name in sorted(set(filter(_is_a_document, signed.files)) - listed):
        check.fail(None, None, f"{name} is a document that no event lists")
    names = [name for name in signed.files if name != EVENTS and not _is_a_document(name)]
    if _READ_ME in names and read(_READ_ME) == _README:
        names.remove(_READ_ME)
    if not check.problems:
        reports.hold_to_the_events(names, read, signed, store, check)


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
    if not check.problems:
        _check_reports(archive, signed, store, check)


def restore(
    source: Store, target: Store, named: Iterable[str], progress: Progress, *, needs_tokens: bool
) -> dict[str, int]:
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
        documents.keep(
            target.database, connection, (documents.read(source.database, e) for e in named)
        )
        if needs_tokens:
            Tokens(target.database).shut(connection, "Restored from a ledger that needed tokens")
        tell_once_done(connection, "restore", None, events=gained)
        for network, count in gained.items():
            missing = source.stored(network, source.head(network).position - count, None)
            pairs = ((stored, source.mapper.to_domain_event(stored)) for stored in missing)
            target.copy_in(connection, counted(pairs, "Restoring", progress))
    return gained

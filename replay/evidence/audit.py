"""What an auditor does with a whole ledger: verify it, checkpoint it, pack it and restore it."""

import base64
from collections.abc import Sequence
from pathlib import Path

from ledger import clock
from ledger.cells.words import folded
from ledger.errors import NotFound, Refused, nearest, quoted
from ledger.output import written
from ledger.progress import Progress
from replay.answer import Answer
from replay.evidence import checkpoint, pack
from replay.evidence.verify import OWN, Verification
from replay.ledger import Ledger
from replay.shapes import VerifyJson


def _against(
    checkpoints: Sequence[Path],
    public_key: str | None,
    progress: Progress,
    roots: Path | None = None,
) -> Verification:
    kept = {str(path): checkpoint.read(path) for path in checkpoints}
    return Verification(kept, public_key, progress, roots=roots)


def _verified(ledger: Ledger, network: str | None, check: Verification) -> Verification:
    ledger.store.database.require()
    if network:
        # By the events themselves, since the read models are among the things in question.
        names = {folded(name): name for name in ledger.store.recorded_networks()}
        names |= {folded(n): n for each in check.checkpoints.values() for n in each.heads}
        if folded(network) not in names:
            raise NotFound(
                f"This ledger has no network {quoted(network)}. {nearest(network, names.values())}"
            )
        network = names[folded(network)]
    check.signatures()
    check.ledger(ledger.store, network)
    return check


def verify_ledger(
    ledger: Ledger,
    network: str | None = None,
    checkpoints: Sequence[Path] = (),
    public_key: str | None = None,
    roots: Path | None = None,
) -> Answer[VerifyJson]:
    if roots and not checkpoints:
        raise Refused("A time-stamp is on a checkpoint. Give --checkpoint as well.")
    if public_key and not checkpoints:
        raise Refused("A public key checks a checkpoint's signature. Give --checkpoint as well.")
    return _verified(
        ledger, network, _against(checkpoints, public_key, ledger.progress, roots)
    ).answer()


def verify_pack(
    path: Path,
    progress: Progress,
    checkpoints: Sequence[Path] = (),
    public_key: str | None = None,
    roots: Path | None = None,
) -> Answer[VerifyJson]:
    check = _against(checkpoints, public_key, progress, roots)
    with pack.opened(path, check):
        return check.answer()


def _sound(ledger: Ledger, network: str | None) -> Verification:
    """Nothing is signed for a ledger that does not verify."""
    check = _verified(ledger, network, _against((), None, ledger.progress))
    check.refuse_if_failed("The ledger")
    return check


def write_checkpoint(
    ledger: Ledger,
    network: str | None,
    key: Path | None,
    path: Path,
    authority: str | None = None,
    roots: Path | None = None,
) -> checkpoint.Checkpoint:
    if roots and not authority:
        raise Refused("A root checks a time-stamp. Name the authority with --tsa as well.")
    signer, begun = checkpoint.load_key(key), clock.now()
    heads, more = _sound(ledger, network).heads, dict[str, object](whole=network is None)
    if authority:
        from replay.evidence import time_stamp

        trusted = time_stamp.roots_in(roots) if roots else []
        reply = time_stamp.fetch(authority, checkpoint.stamped_message(heads), trusted)
        more["time_stamp"] = base64.b64encode(reply).decode()
    signed = checkpoint.sign(heads, {}, signer, begun, **more)
    with written(path) as file:
        file.write(signed.text())
    return signed


def write_pack(
    ledger: Ledger, network: str | None, key: Path | None, path: Path, *, is_signed: bool = True
) -> checkpoint.Checkpoint:
    signer, begun = checkpoint.load_key(key) if is_signed else None, clock.now()
    heads = _sound(ledger, network).heads
    with written(path, is_private=True) as file:
        return pack.write(file, ledger.store, heads, signer, begun, ledger.progress)


def restore(
    ledger: Ledger, path: Path, checkpoints: Sequence[Path] = (), public_key: str | None = None
) -> dict[str, int]:
    check = _against(checkpoints, public_key, ledger.progress)
    with pack.opened(path, check) as source:
        check.refuse_if_failed(str(path))
        needs_tokens = bool(check.checkpoints[OWN].needs_tokens)
        named = sorted(check.documents)
        return pack.restore(source, ledger.store, named, ledger.progress, needs_tokens=needs_tokens)

"""What an auditor does with a whole ledger: verify it, checkpoint it, pack it and restore it."""

from collections.abc import Sequence
from pathlib import Path

from ledger.errors import NotFound, Refused, nearest, quoted
from ledger.output import written
from ledger.progress import Progress
from replay.answer import Answer
from replay.evidence import checkpoint, pack
from replay.evidence.verify import Verification
from replay.ledger import Ledger
from replay.shapes import VerifyJson


def _against(
    checkpoints: Sequence[Path], public_key: str | None, progress: Progress
) -> Verification:
    kept = {str(path): checkpoint.read(path) for path in checkpoints}
    return Verification(kept, public_key, progress)


def _verified(ledger: Ledger, network: str | None, check: Verification) -> Verification:
    ledger.store.database.require()
    if network:
        # By the events themselves, since the read models are among the things in question.
        names = {name.casefold(): name for name in ledger.store.recorded_networks()}
        names |= {n.casefold(): n for each in check.checkpoints.values() for n in each.heads}
        if network.casefold() not in names:
            raise NotFound(
                f"This ledger has no network {quoted(network)}. {nearest(network, names.values())}"
            )
        network = names[network.casefold()]
    check.signatures()
    check.ledger(ledger.store, network)
    return check


def verify_ledger(
    ledger: Ledger,
    network: str | None = None,
    checkpoints: Sequence[Path] = (),
    public_key: str | None = None,
) -> Answer[VerifyJson]:
    if public_key and not checkpoints:
        raise Refused("A public key checks a checkpoint's signature. Give --checkpoint as well.")
    return _verified(ledger, network, _against(checkpoints, public_key, ledger.progress)).answer()


def verify_pack(
    path: Path, progress: Progress, checkpoints: Sequence[Path] = (), public_key: str | None = None
) -> Answer[VerifyJson]:
    check = _against(checkpoints, public_key, progress)
    with pack.opened(path, check):
        return check.answer()


def _sound(ledger: Ledger, network: str | None) -> Verification:
    """Nothing is signed for a ledger that does not verify."""
    check = _verified(ledger, network, _against((), None, ledger.progress))
    check.refuse_if_failed("The ledger")
    return check


def write_checkpoint(
    ledger: Ledger, network: str | None, key: Path | None, path: Path
) -> checkpoint.Checkpoint:
    signer = checkpoint.load_key(key)
    signed = checkpoint.sign(_sound(ledger, network).heads, {}, signer)
    with written(path) as file:
        file.write(signed.text())
    return signed


def write_pack(
    ledger: Ledger, network: str | None, key: Path | None, path: Path
) -> checkpoint.Checkpoint:
    signer = checkpoint.load_key(key)
    heads = _sound(ledger, network).heads
    snapshots = [ledger.snapshot(name, position=head["position"]) for name, head in heads.items()]
    with written(path) as file:
        return pack.write(file, snapshots, signer, ledger.progress)


def restore(ledger: Ledger, path: Path) -> dict[str, int]:
    check = _against((), None, ledger.progress)
    with pack.opened(path, check) as source:
        check.refuse_if_failed(str(path))
        return pack.restore(source, ledger.store, ledger.progress)

"""Signed statements of where each chain ended, for an auditor to keep somewhere else."""

import json
import os
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from pydantic import BaseModel

from ledger import clock, limits
from ledger.errors import Refused
from ledger.years import MARKET_TIME
from replay.shapes import HeadJson
from replay.version import VERSION


def _canonical(told: object) -> bytes:
    return json.dumps(told, sort_keys=True, separators=(",", ":")).encode()


def stamped_message(heads: Mapping[str, HeadJson]) -> bytes:
    """What an authority puts its time to."""
    return _canonical(heads)


class Checkpoint(BaseModel, frozen=True, extra="allow"):
    checkpoint: int  # the version of this format
    version: str
    signed_at: str
    heads: dict[str, HeadJson]
    files: dict[str, str]  # in a pack, the SHA-256 of each other file
    public_key: str  # empty, like the signature, in a pack that is unsigned
    signature: str = ""
    whole: bool = False  # it names every network that the ledger had
    needs_tokens: bool = False  # in a pack: its ledger was not open to all on its machine
    time_stamp: str | None = None  # an authority's reply on its heads, in base64

    def _message(self) -> bytes:
        return _canonical(self.model_dump(exclude={"signature"}, exclude_unset=True))

    @property
    def is_signed(self) -> bool:
        return bool(self.public_key or self.signature)

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.signed_at).astimezone(MARKET_TIME)

    def is_authentic(self) -> bool:
        try:
            key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(self.public_key))
            key.verify(bytes.fromhex(self.signature), self._message())
        except (InvalidSignature, ValueError):
            return False
        return True

    def text(self) -> bytes:
        return self.model_dump_json(indent=2, exclude_unset=True).encode() + b"\n"


def _public_hex(key: Ed25519PrivateKey) -> str:
    return key.public_key().public_bytes_raw().hex()


def make_key(path: Path) -> str:
    """Write a new private key, and return its public half."""
    key = Ed25519PrivateKey.generate()
    pem = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    try:
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(pem)
    except OSError as error:
        raise Refused(f"{path} cannot be made ({error.strerror}). Use another name.") from error
    return _public_hex(key)


def _contents(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.LINE_BYTES)
    except OSError as error:
        raise Refused(f"{path} cannot be read ({error.strerror}). Check the path.") from error


def load_key(path: Path | None) -> Ed25519PrivateKey:
    """With no path, a key that is used once and thrown away."""
    if path is None:
        return Ed25519PrivateKey.generate()
    try:
        key = serialization.load_pem_private_key(_contents(path), None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise Refused(f"{path} is not an Ed25519 private key. `regledger keygen` makes one.")
    return key


def sign(
    heads: dict[str, HeadJson],
    files: Mapping[str, str],
    key: Ed25519PrivateKey | None,
    begun: datetime | None = None,
    **more: Any,
) -> Checkpoint:
    """`begun` is a moment before the heads were read, so that whatever follows them is later."""
    unsigned = Checkpoint(
        checkpoint=1,
        version=VERSION,
        signed_at=(begun or clock.now()).isoformat(),
        heads=heads,
        files=dict(files),
        public_key=_public_hex(key) if key else "",
        **more,
    )
    signature = key.sign(unsigned._message()).hex() if key else ""
    return unsigned.model_copy(update={"signature": signature})


def parse(origin: str, text: bytes) -> Checkpoint:
    try:
        parsed = Checkpoint.model_validate_json(text)
        if not limits.FIRST_YEAR <= parsed.moment.year <= limits.LAST_YEAR:
            raise ValueError(parsed.signed_at)
    except (ValueError, OverflowError):
        raise Refused(f"{origin} is not a checkpoint. `regledger checkpoint` writes one.") from None
    return parsed


def read(path: Path) -> Checkpoint:
    return parse(str(path), _contents(path))

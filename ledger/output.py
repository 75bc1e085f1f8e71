"""Writing a file whole or not at all."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ledger.errors import Refused

_NEVER_REPLACED = {b"SQLite format 3": "a database", b"-----BEGIN PRIV": "a private key"}


@contextmanager
def written(path: Path, *, is_private: bool = False) -> Iterator[BinaryIO]:
    partial = path.parent / f".regledger-{secrets.token_hex(6)}.part"
    try:
        if path.exists() and not path.is_file():
            raise Refused(f"{path} is not an ordinary file. Give a file name.")
        if path.exists():
            with path.open("rb") as existing:
                if precious := _NEVER_REPLACED.get(existing.read(15)):
                    raise Refused(
                        f"{path} is {precious}, and is never overwritten. Use another name."
                    )
        try:
            partial.touch(0o600 if is_private else 0o666, exist_ok=False)
            with partial.open("wb") as file:
                yield file
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise Refused(
            f"{path} cannot be written ({error.strerror}). Check the folder and the disk, and "
            "close the file if it is open."
        ) from error

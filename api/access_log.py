"""The operator's log, as JSON lines: sign-ins, refusals, writes, downloads and tokens."""

import json
import logging
import os
from contextlib import suppress
from logging.handlers import WatchedFileHandler
from pathlib import Path

from ledger import clock
from ledger.errors import Refused
from ledger.journal import LOGGER

VARIABLE = "REGLEDGER_LOG"


class _AsJson(logging.Formatter):
    def __init__(self, user: str | None) -> None:
        super().__init__()
        self._user = user

    def format(self, record: logging.LogRecord) -> str:
        told = vars(record)["told"]
        return json.dumps(
            {"when": clock.now().isoformat(), **told, "who": told["who"] or self._user}
        )


def start(user: str | None = None, *, or_to_the_terminal: bool = False) -> None:
    """`user` is who acts where no name is given: the command's own."""
    for earlier in LOGGER.handlers[:]:
        LOGGER.removeHandler(earlier)
        earlier.close()
    handler: logging.Handler = (
        logging.StreamHandler() if or_to_the_terminal else logging.NullHandler()
    )
    if path := os.environ.get(VARIABLE):
        try:
            with suppress(FileExistsError):
                Path(path).touch(0o600, exist_ok=False)
            handler = WatchedFileHandler(path, encoding="utf-8")
        except OSError as error:
            raise Refused(
                f"The log {path} cannot be written ({error.strerror}). Check {VARIABLE}."
            ) from None
    handler.setFormatter(_AsJson(user))
    LOGGER.addHandler(handler)
    LOGGER.setLevel(logging.INFO)
    LOGGER.propagate = False

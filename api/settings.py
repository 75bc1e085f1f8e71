"""How a server was started. Each worker is a new process, and finds this in its environment."""

import os
import secrets
from pathlib import Path

from pydantic import BaseModel, Field

VARIABLE = "REGLEDGER_SERVER"


def _session_key() -> str:
    return os.environ.get("REGLEDGER_SESSION_KEY") or secrets.token_urlsafe(32)


class Settings(BaseModel, frozen=True):
    session_key: str = Field(default_factory=_session_key)
    # In the link that signs this machine's user in, while the ledger has no tokens.
    owner_key: str | None = None
    may_start: bool = False  # whether the first write may make the ledger
    root_path: str = ""
    scratch: Path | None = None  # where what-ifs are kept

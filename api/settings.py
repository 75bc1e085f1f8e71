"""How a server was started. Each worker is a new process, and finds this in its environment."""

import os
import re
import secrets
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from pydantic import BaseModel, Field

from ledger.errors import Refused, quoted
from ledger.store.tokens import PUBLIC, ROLES

VARIABLE = "REGLEDGER_SERVER"
_SHORTEST_KEY = 32
_OIDC = "REGLEDGER_OIDC_"
_RANKS = PUBLIC, *ROLES


def _session_key() -> str:
    key = os.environ.get("REGLEDGER_SESSION_KEY") or secrets.token_urlsafe(32)
    if len(key) < _SHORTEST_KEY:
        raise Refused(
            f"REGLEDGER_SESSION_KEY needs at least {_SHORTEST_KEY} characters, since whoever "
            "guesses it can sign in as anyone. Use random ones, or leave it unset."
        )
    return key


class Grant(NamedTuple):
    group: str
    role: str
    networks: list[str] | None  # None for all


def _grant(entry: str) -> Grant:
    group, _, given = (each.strip() for each in entry.rpartition("="))
    role, has_networks, networks = (each.strip() for each in given.partition(":"))
    names = [each.strip() for each in networks.split("+")] if has_networks else None
    if not group or role not in _RANKS or (names and not all(names)):
        raise Refused(
            f"{_OIDC}ROLES: {quoted(entry)} is not GROUP=ROLE, or GROUP=ROLE:NETWORK+NETWORK. The "
            f"roles are {', '.join(_RANKS)}."
        )
    return Grant(group, role, names)


def is_safe_to_call(url: str) -> bool:
    try:
        parts = urlsplit(url)
        is_local = parts.hostname in ("localhost", "127.0.0.1", "::1")
    except ValueError:
        return False
    return parts.scheme == "https" or (parts.scheme == "http" and is_local)


class Provider(BaseModel, frozen=True):
    """The company's OpenID Connect provider."""

    issuer: str
    client_id: str
    client_secret: str = Field(repr=False)
    grants: list[Grant]
    redirect_uri: str = ""

    def access(self, groups: list[str]) -> Grant | None:
        """The highest role that any group gives, on the networks of the groups that give it."""
        held = [each for each in self.grants if each.group in groups]
        if not held:
            return None
        best = max(held, key=lambda each: _RANKS.index(each.role))
        its = [each.networks for each in held if each.role == best.role]
        return best._replace(networks=[n for e in its for n in e or ()] if all(its) else None)


def _provider() -> Provider | None:
    names = "ISSUER", "CLIENT_ID", "CLIENT_SECRET", "ROLES"
    told = {name: os.environ.get(_OIDC + name, "").strip() for name in names}
    if not any(told.values()):
        return None
    if lacking := [_OIDC + name for name, value in told.items() if not value]:
        raise Refused(f"Company sign-in also needs {' and '.join(lacking)}.")
    if not is_safe_to_call(told["ISSUER"]):
        raise Refused(f"{_OIDC}ISSUER must start with https://.")
    return Provider(
        issuer=told["ISSUER"],
        client_id=told["CLIENT_ID"],
        client_secret=told["CLIENT_SECRET"],
        grants=[_grant(e) for e in re.split(r"[;,\n]", told["ROLES"]) if e.strip()],
        redirect_uri=os.environ.get(f"{_OIDC}REDIRECT_URI", ""),
    )


class Settings(BaseModel, frozen=True):
    session_key: str = Field(default_factory=_session_key)
    provider: Provider | None = Field(default_factory=_provider)
    # In the link that signs this machine's user in, while the ledger has no tokens.
    owner_key: str | None = None
    may_start: bool = False  # whether the first write may make the ledger
    is_shut: bool = False  # whether the ledger needed tokens when the server started
    root_path: str = ""
    scratch: Path | None = None  # which the workers share

"""The commands that share a ledger: the server, and its access tokens."""

import ipaddress
import os
import re
import secrets
import signal
import socket
import sys
import tempfile
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from api import settings
from api.cli.options import DEFAULT_LEDGER, Db, Format, location, open_ledger, with_ledger
from api.cli.terminal import emit, paragraph, say
from ledger.cells import dates, words
from ledger.errors import Refused, quoted
from ledger.store import grants
from ledger.store.schema import FORMAT
from ledger.store.tokens import Token, Tokens
from replay import Answer, Ledger
from replay.present.tables import Row, Table
from replay.view import argument

Name = Annotated[str, Argument(help="The person or program. A recorder's becomes recorded_by.")]
_TOTALS = (
    "The reports role sees class and account totals that hold confidential prices. By comparing "
    "a total at two dates or positions, its holder can work out a confidential charge. If that is "
    "not acceptable, revoke this and use --role public, which is given no such total."
)


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _require_free(host: str, port: int) -> None:
    try:
        socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ).close()
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise Refused(
            f"{host} port {port} cannot be used ({reason}). Try another --port."
        ) from error


def _prefix(given: str) -> str:
    if not re.fullmatch(r"(/?[A-Za-z0-9_~-][A-Za-z0-9._~-]*(/|$))*/?", given):
        raise Refused(f"{quoted(given)} is not a path. Write it like /ledger.")
    return f"/{given.strip('/')}".rstrip("/")


def serve(
    context: typer.Context,
    port: Annotated[int, Option(min=1, max=65535)] = 8000,
    host: Annotated[str, Option(help="Any but loopback needs tokens.")] = "127.0.0.1",
    workers: Annotated[int, Option(min=1, max=64, help="Server processes.")] = 1,
    root_path: Annotated[str, Option(help="The path under which a proxy serves it.")] = "",
    db: Db = None,
) -> None:
    """Serve the web pages and the API. In an empty folder, the first page starts a ledger."""
    import uvicorn

    ledger, where = open_ledger(context, db), location(context, db)
    # A ledger that was named, and is not there, is more likely mistyped than new.
    is_new = where == DEFAULT_LEDGER and not ledger.store.database.exists()
    if not is_new:
        ledger.names()
    database, given = ledger.store.database, settings.Settings()
    if given.provider and (is_new or not Tokens(database).any_issued()):
        database.create()
        with database.writing() as connection:
            Tokens(database).shut(connection, "Served with company sign-in")
        is_new = False
    is_open = is_new or not Tokens(database).any_issued()
    if is_open and not _is_loopback(host):
        raise Refused(
            f"With no tokens, the server stays on loopback, not {host}. See `regledger token`."
        )
    _require_free(host, port)
    ledger.close()
    with tempfile.TemporaryDirectory(prefix="regledger-") as scratch:
        owner_key = secrets.token_urlsafe(32) if is_open else None
        started = settings.Settings(
            owner_key=owner_key,
            may_start=is_new,
            is_shut=not is_open,
            root_path=_prefix(root_path),
            scratch=Path(scratch),
        )
        address = f"http://{f'[{host}]' if ':' in host else host}:{port}{started.root_path}/"
        if is_open:
            say("Open this link in your browser. It signs you in:")
            say(f"\n    {address}enter?key={owner_key}\n")
        unmade = ", which is not made yet," if is_new else ""
        say(f"Serving {ledger.store.database.name}{unmade} at {address}")
        say(("Without the link it is read-only. " if is_open else "") + "Stop it with Ctrl+C.")
        os.environ |= {"REGLEDGER_DB": where, settings.VARIABLE: started.model_dump_json()}
        # uvicorn sends itself this again as it ends, which would leave the what-ifs on disk.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        uvicorn.run(
            "api.server:from_environment",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            log_level="warning",
        )


def _tokens(ledger: Ledger) -> Tokens:
    ledger.store.database.require()
    return Tokens(ledger.store.database)


@with_ledger
def create(
    ledger: Ledger,
    name: Name,
    role: Annotated[Literal["public", "reports", "auditor", "recorder"], Option()],
    until: Annotated[str | None, Option(help="Its last day. Default: until it is revoked.")] = None,
    networks: Annotated[
        list[str] | None, Option("--network", help="Only this network. Repeatable. Default: all.")
    ] = None,
) -> None:
    """Make a token and print it. It cannot be shown again."""
    last_day = argument("The last day", dates.day, until) if until else None
    only = [ledger.resolve(each) for each in networks or ()]
    print(_tokens(ledger).create(argument("The name", words.name, name), role, last_day, only))
    say("Keep it now: only its hash is stored. From here on, the server asks everyone for a token.")
    if role == "reports":
        say(paragraph(_TOTALS))


@with_ledger
def revoke(ledger: Ledger, name: Name) -> None:
    """Revoke a token, at once and for every worker."""
    _tokens(ledger).revoke(argument("The name", words.name, name))
    say(f"Revoked {name}.")


@with_ledger
def list_tokens(ledger: Ledger, form: Format = "table") -> None:
    """List the tokens, without their secrets."""
    issued = _tokens(ledger).issued()
    rows = [
        Row(
            [
                t.name,
                t.role,
                t.created_at[:10],
                t.last_day or "",
                (t.revoked_at or "")[:10],
                ", ".join(t.networks or ["all"]),
            ]
        )
        for t in issued
    ]
    columns = ["Name", "Role", "Made", "Last day", "Revoked", "Networks"]
    table = Table("", columns, rows, note="There are none." if not rows else "")
    listed = [token._asdict() for token in issued]
    emit(
        Answer({"tokens": listed}, "Tokens", "", lambda: [table], Token._fields, lambda: listed),
        form,
    )


@with_ledger
def grant(
    ledger: Ledger,
    role: Annotated[str, Argument(help="A PostgreSQL role that exists.")],
    access: Annotated[Literal["read", "write"], Option(help="Neither can make tokens.")],
) -> None:
    """Give a PostgreSQL role the least that it needs, and take away the rest."""
    grants.grant(ledger.store.database, role, access)
    say(f"{role} may now {access} the ledger, and no more.")


@with_ledger
def upgrade(ledger: Ledger) -> None:
    """Bring a ledger to this version's format. No event changes."""
    database = ledger.store.database
    database.require()
    with database.writing() as connection:
        is_done = database.upgrade(connection, needed=FORMAT)
    say(f"{database.name} is {'now' if is_done else 'already'} in format {FORMAT}.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Share")(serve)
    token = typer.Typer(no_args_is_help=True, help="Make, list and revoke access tokens.")
    token.command()(create)
    token.command("list")(list_tokens)
    token.command()(revoke)
    app.add_typer(token, name="token", rich_help_panel="Share")
    for command in (grant, upgrade):
        app.command(rich_help_panel="Share")(command)

"""The commands that share a ledger: the server, and its access tokens."""

import ipaddress
import os
import socket
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from api.cli.options import Db, Format, location, open_ledger, with_ledger
from api.cli.terminal import emit, say
from ledger.cells import words
from ledger.errors import Refused
from ledger.store.tokens import Token, Tokens
from replay import Answer, Ledger
from replay.present.tables import Row, Table
from replay.view import argument

Name = Annotated[str, Argument(help="The person or program. A recorder's becomes recorded_by.")]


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


def serve(
    context: typer.Context,
    port: Annotated[int, Option(min=1, max=65535)] = 8000,
    host: Annotated[str, Option(help="Any but loopback needs tokens.")] = "127.0.0.1",
    workers: Annotated[int, Option(min=1, max=64, help="Server processes.")] = 1,
    db: Db = None,
) -> None:
    """Serve the web pages and the API."""
    import uvicorn

    ledger = open_ledger(context, db)
    ledger.names()
    is_open = not Tokens(ledger.store.database).issued()
    if is_open and not _is_loopback(host):
        raise Refused(
            f"With no tokens, the server stays on loopback, not {host}. See `regledger token`."
        )
    _require_free(host, port)
    shown = f"[{host}]" if ":" in host else host
    say(f"Serving {ledger.store.database.name} at http://{shown}:{port}/")
    say("It is read-only, as there are no tokens. " * is_open + "Stop it with Ctrl+C.")
    ledger.close()
    # Each worker is a new process, and finds the ledger here.
    os.environ["REGLEDGER_DB"] = location(context, db)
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
    ledger: Ledger, name: Name, role: Annotated[Literal["reports", "auditor", "recorder"], Option()]
) -> None:
    """Make a token and print it. It cannot be shown again."""
    print(_tokens(ledger).create(argument("The name", words.name, name), role))
    say("Keep it now: only its hash is stored. From here on, the server asks everyone for a token.")


@with_ledger
def revoke(ledger: Ledger, name: Name) -> None:
    """Revoke a token, at once and for every worker."""
    _tokens(ledger).revoke(argument("The name", words.name, name))
    say(f"Revoked {name}.")


@with_ledger
def list_tokens(ledger: Ledger, form: Format = "table") -> None:
    """List the tokens, without their secrets."""
    issued = _tokens(ledger).issued()
    rows = [Row([t.name, t.role, t.created_at[:10], (t.revoked_at or "")[:10]]) for t in issued]
    table = Table(
        "", ["Name", "Role", "Made", "Revoked"], rows, note="There are none." * (not rows)
    )
    listed = [token._asdict() for token in issued]
    emit(
        Answer({"tokens": listed}, "Tokens", "", lambda: [table], Token._fields, lambda: listed),
        form,
    )


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Share")(serve)
    token = typer.Typer(no_args_is_help=True, help="Make, list and revoke access tokens.")
    token.command()(create)
    token.command("list")(list_tokens)
    token.command()(revoke)
    app.add_typer(token, name="token", rich_help_panel="Share")

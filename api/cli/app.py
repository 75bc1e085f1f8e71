"""Gathering the commands, and turning any failure into a message and an exit status."""

import os
from collections.abc import Sequence
from typing import Annotated

import typer

from api import access_log
from api.cli import auditing, demo, periods, pricing_year, questions, recording, reviewing, serving
from api.cli.terminal import say
from ledger.errors import Refused
from replay.answer import REFUSED
from replay.recording.importer import current_user
from replay.version import VERSION

_INTERRUPTED = 130


def _version(*, asked: bool) -> None:
    if asked:
        print(f"regledger {VERSION}")
        raise typer.Exit


def build() -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

    @app.callback()
    def regledger(
        context: typer.Context,
        db: str = typer.Option(None, hidden=True),
        *,
        version: Annotated[
            bool, typer.Option("--version", callback=_version, help="Print the version.")
        ] = False,
    ) -> None:
        """A regulatory ledger for electricity distributors. Start with `regledger demo`."""
        # --db may come before the command as well as after it.
        context.obj = db

    for group in (demo, pricing_year, recording, reviewing, questions, periods, auditing, serving):
        group.register(app)
    return app


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    try:
        access_log.start(current_user())
        build()(arguments, prog_name="regledger")
    except SystemExit as done:
        return done.code if isinstance(done.code, int) else 0
    except Refused as refusal:
        say(str(refusal))
    except MemoryError:
        say("There is not enough memory. Nothing was written. Split the file, or free some.")
    except OSError as error:
        say(f"The system refused: {error.strerror}. Check the disk and the path.")
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        if os.environ.get("REGLEDGER_DEBUG"):
            raise
        say(
            f"regledger has a fault ({type(error).__name__}: {error}). Please report it, with what "
            "the same command prints when REGLEDGER_DEBUG=1 is set."
        )
    return REFUSED

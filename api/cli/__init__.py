"""The `regledger` command."""

import gc
import io
import sys


def main() -> None:
    sys.stdout = sys.stdout or io.StringIO()  # it is None if it was closed
    for stream in (sys.stdout, sys.stderr):
        # Piped output is UTF-8 on every machine, and no terminal's code page can stop a report.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # Imports are most of a short command's time, and leave nothing for the collector to find.
    gc.disable()
    from api.cli.app import run

    gc.freeze()
    gc.enable()
    sys.exit(run())

"""The `regledger` command."""

import gc
import io
import sys

_OBJECTS_BETWEEN_COLLECTIONS = 2_000_000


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
    # Events and figures last as long as the command, so frequent collections would only cost time.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    gc.enable()
    status = run()
    gc.freeze()  # the process is ending, so there is nothing to gain from a last collection
    sys.exit(status)

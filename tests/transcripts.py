"""Running a page's examples, and putting what they really print beneath each command.

A page shows runs of lines, with … for what it leaves out. Each run is found in the output by the
words of its first line, and keeps its length. One of several lines runs on to the paragraph's end.
"""

import contextlib
import csv
import os
import re
import shlex
import tempfile
from datetime import datetime
from pathlib import Path
from unittest import mock

from ledger import clock
from ledger.years import MARKET_TIME
from tests.support import regledger
from tests.workbooks import rezipped, workbook

BLOCK = re.compile(r"```(\w+) ?(\S*)\n(.*?)```", re.S)
_TODAY = datetime(2026, 12, 1, 9, tzinfo=MARKET_TIME)
_GAP = "…"


def _words(line):
    return "".join(re.findall("[A-Za-z]+", line))


def _excerpt(shown, printed, command):
    lines, at = [], 0
    for run in filter(None, (each.strip("\n") for each in re.split(f"(?m)^{_GAP}$", shown))):
        first, *rest = run.split("\n")
        start = next(
            (n for n in range(at, len(printed)) if _words(first) in _words(printed[n])), None
        )
        assert start is not None, f"{command} no longer prints: {first}"
        end = start + 1 + len(rest)
        while rest and end < len(printed) and printed[end] and printed[end - 1]:
            end += 1
        lines += [_GAP] * (start > at) + printed[start:end]
        at = end
    return lines + [_GAP] * bool(lines and at < len(printed))


def _run(example):
    line, _, shown = example.partition("\n")
    command, _, status = line.partition("  # exits ")
    program, *arguments = shlex.split(command)
    if program == "export":
        os.environ.update([arguments[0].split("=")])
        return f"$ {line}\n"
    outcome = regledger(*arguments)
    assert outcome.status == int(status or 0), (command, outcome.err)
    return "\n".join([f"$ {line}", *_excerpt(shown, outcome.out.splitlines(), command), ""])


def _block(found):
    language, name, text = found.groups()
    if language == "sheet":
        # Its hash is printed, so it has no date of today's and no compression.
        sheets, dated = {"Model": list(csv.reader(text.splitlines()))}, {"created": _TODAY}
        made = workbook(sheets, lambda book, _: book.set_properties(dated))
        Path(name).write_bytes(rezipped(made, bytes))
    elif name:
        Path(name).write_text(text, "utf-8")
    if language != "console":
        return found[0]
    return f"```console\n{''.join(map(_run, re.split(r'(?m)^[$] ', text)[1:]))}```"


def with_real_output(text):
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        mock.patch.dict(os.environ, LOGNAME="analyst"),
        mock.patch.object(clock, "now", return_value=_TODAY),
    ):
        os.environ.pop("REGLEDGER_DB", None)
        return BLOCK.sub(_block, text)

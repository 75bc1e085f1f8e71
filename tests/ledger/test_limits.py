"""Input past a limit is refused under a cap on memory and processor time."""

import zipfile
from pathlib import Path

import pytest

from ledger import limits
from tests import costly
from tests.support import in_a_process

resource = pytest.importorskip("resource", reason="needs POSIX resource limits")
HEADINGS = "type,network,year,value,unit,known_at,source\n"
ROW = "wacc,N,2016-17,6,%,2016-01-01,S\n"


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (600 * limits.MEGABYTE,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


def huge(path):
    with path.open("wb") as file:
        file.truncate(limits.TEXT_FILE_BYTES + 1)


def bomb(path):
    archive = zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/sharedStrings.xml", "w") as member:
        for _ in range(limits.UNZIPPED_BYTES // limits.MEGABYTE + 1):
            member.write(bytes(limits.MEGABYTE))


def text(content):
    return lambda path: path.write_text(content)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "told"),
    [
        (huge, "400 MB"),
        (bomb, "when unzipped"),
        (text(HEADINGS + "\n" * (limits.ROWS + 100)), "2,000,000 rows"),
        (text(HEADINGS.strip() + ",x" * 100_000), "200 columns"),
        (text(HEADINGS + ROW.replace(",S", "," + "S" * 2001)), "2,000 characters"),
        (text(HEADINGS + ROW.replace(",S", "," + "S" * 10**7)), "far too long"),
        (text(HEADINGS + ROW.replace(",6,", ",1e999,")), "15 digits"),
        (text(HEADINGS + ROW.replace("2016-17", "9998-99")), "2098-99"),
        (text(HEADINGS + "x\n" * 10**6), "1,000 faults"),
    ],
    ids=["size", "unzipped", "rows", "columns", "text", "cell", "digits", "year", "faults"],
)
def test_past_a_limit(make, told):
    make(Path("input"))
    refused = in_a_process("import", "input", preexec_fn=capped)
    assert (refused.status, told in refused.err) == (2, True)
    assert not Path("regledger.db").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "told"),
    [*costly.EVERY.items(), (lambda: costly.many_styles(100_000), "70,000 cell styles")],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_a_small_file_gets_its_answer_or_a_stated_limit(make, told):
    done = in_a_process("import", *make(), preexec_fn=capped)
    assert (done.status, (told or "") in " ".join(done.err.split())) == (2 if told else 0, True)

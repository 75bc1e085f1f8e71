"""Having LibreOffice load a workbook, recalculate every formula, and save it."""

import subprocess
import tempfile
from pathlib import Path

from tests.support import program

# Without this it trusts the cached values, and a test of formulas would prove nothing.
ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""


def command(folder, form, files):
    profile = Path(folder, "profile")
    if not profile.exists():
        (profile / "user").mkdir(parents=True)
        (profile / "user" / "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
    soffice = [program("soffice", "libreoffice"), f"-env:UserInstallation={profile.as_uri()}"]
    return [*soffice, "--headless", "--convert-to", form, "--outdir", Path(folder, "out"), *files]


def all_converted(workbooks, form="xlsx"):
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{number}.xlsx") for number in range(len(workbooks))]
        for file, content in zip(files, workbooks, strict=True):
            file.write_bytes(content)
        subprocess.run(command(folder, form, files), check=True, capture_output=True, timeout=300)
        return [Path(folder, "out", f"{file.stem}.{form}").read_bytes() for file in files]


def converted(workbook, form):
    return all_converted([workbook], form)[0]

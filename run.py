"""Run regledger from a checkout, on a machine with only Python and pip.

    python run.py demo      or any other regledger command
    python run.py test      the tests; further arguments go to pytest

The first run makes .venv beside this file and installs the locked dependencies into it.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(lock: str) -> None:
    """Skipped while the lock, the project file and the checkout's place are unchanged."""
    stamp = VENV / f"{lock}.installed"
    inputs = (ROOT / lock).read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    wanted = hashlib.sha256(inputs).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing {lock} into {VENV.name}. This happens once.", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    try:
        if not any(VENV.glob("*.installed")):
            venv.create(VENV, with_pip=True)
        checkout = ["--no-deps", "--no-build-isolation", "--editable", str(ROOT)]
        for what in (["--require-hashes", "-r", str(ROOT / lock)], checkout):
            subprocess.run([*pip, *what], check=True, stdout=sys.stderr)
    except (subprocess.CalledProcessError, OSError):
        sys.exit(
            "The set-up failed. Check that pip can reach a package index, and that venv works."
        )
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        sys.exit("regledger needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("requirements-dev.lock")
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "-n", "auto", *arguments[1:]], cwd=ROOT
        )
    install("requirements.lock")
    # So that the demo suggests commands that work here.
    os.environ["REGLEDGER_COMMAND"] = f"{Path(sys.executable).stem.partition('.')[0]} {sys.argv[0]}"
    command = [str(PYTHON), "-P", "-m", "api.cli", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # noqa: S606
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)

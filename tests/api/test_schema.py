"""Schemathesis finds no server error, and no reply outside the schema."""

import subprocess
import sys

import pytest

from tests.support import serving

CONFIGURATION = """
[[operations]]
include-path-regex = "networks/"
parameters = {{ network = "{network}", year = "2016-17" }}
"""


def run(address, token, *before):
    checks = "not_a_server_error,status_code_conformance"
    checks += ",content_type_conformance,response_schema_conformance"
    options = (
        f"--checks {checks} --seed 2016 --max-examples 15 --generation-database none --no-color"
    )
    command = [sys.executable, "-m", "schemathesis.cli", *before, "run", f"{address}/openapi.json"]
    command += [
        *options.split(),
        "--phases",
        "examples,coverage,fuzzing",
        "-H",
        f"Authorization: Bearer {token}",
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr
    assert " passed" in done.stdout


@pytest.mark.slow
def test_schemathesis(demo, tokens, tmp_path):
    # Once with any names, and once with real ones, so that real answers are checked too.
    (tmp_path / "real.toml").write_text(CONFIGURATION.format(network="Energex"))
    with serving("regledger.db") as address:
        run(address, tokens["recorder"])
        run(address, tokens["recorder"], "--config-file", "real.toml")

import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from ledger import clock
from replay.evidence import checkpoint
from tests import time_stamps
from tests.support import ev, free_port, regledger, two_years

STAMP = "checkpoint", "-o", "kept.json", "--tsa"


@pytest.fixture
def root(ledger):
    ledger.record(two_years())
    return time_stamps.make("authority")


def verified(*options):
    return regledger("verify", "--checkpoint", "kept.json", *options, "--format", "json")


def test_a_time_stamp_is_checked_offline_against_the_users_root(ledger, root):
    with time_stamps.answering("authority") as url:
        assert regledger(*STAMP, url).status == 0
    ledger.record([ev("wacc", 2016, "5%")])
    (stamp,) = verified("--tsa-cert", root).json["time_stamps"]
    assert abs(datetime.fromisoformat(stamp["time"]) - clock.now()) < timedelta(minutes=5)
    assert (stamp["authority"], stamp["heads"]["Test"]["position"]) == ("CN=Made-up-authority", 4)
    told = regledger("verify", "--checkpoint", "kept.json", "--tsa-cert", root)
    assert (told.status, "These events existed by" in told.out) == (0, True)
    assert "was not checked" in verified().json["warnings"][0]
    assert verified("--tsa-cert", time_stamps.make("another")).status == 1


def test_a_time_stamp_cannot_be_moved_to_later_events_or_left_off(ledger, root):
    with time_stamps.answering("authority") as url:
        regledger(*STAMP, url)
    stamp = json.loads(Path("kept.json").read_text())["time_stamp"]
    ledger.record([ev("wacc", 2016, "5%")])
    heads = {"Test": {"position": 5, "head": ledger.store.head("Test").hash}}
    for more in ({"time_stamp": stamp}, {}):
        signed = checkpoint.sign(heads, {}, checkpoint.load_key(None), **more)
        Path("kept.json").write_bytes(signed.text())
        assert verified("--tsa-cert", root).status == 1


def flipped(at):
    return lambda data: data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


@pytest.mark.parametrize(
    "wrong",
    [
        {"change": lambda _: b"<html>"},
        {"change": lambda _: b""},
        {"change": flipped(-3)},
        {"change_query": flipped(40)},
        {"change_query": flipped(-5)},
        {"change_query": lambda _: b"nonsense"},
    ],
    ids=["page", "empty", "signature", "digest", "nonce", "rejection"],
)
def test_an_authority_that_answers_wrongly_is_a_refusal(root, wrong):
    with time_stamps.answering("authority", **wrong) as url:
        assert regledger(*STAMP, url).status == 2
    assert not Path("kept.json").exists()


def test_an_authority_that_is_down_or_under_another_root_is_a_refusal(root):
    assert "did not answer" in regledger(*STAMP, f"http://127.0.0.1:{free_port()}/").err
    with time_stamps.answering("authority") as url:
        assert regledger(*STAMP, url, "--tsa-cert", time_stamps.make("another")).status == 2
    assert not Path("kept.json").exists()


def test_an_authority_with_an_rsa_key(root):
    its_root = time_stamps.make("rsa", "rsa:2048")
    with time_stamps.answering("rsa") as url:
        assert regledger(*STAMP, url).status == 0
    assert verified("--tsa-cert", its_root).status == 0

"""Who gets in, what they can see, and what is logged. Ann and the networks are made up."""

import hashlib
import json
import os
import shutil
import stat
from pathlib import Path

import httpx
import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import expect

from api import access_log
from api.server import create
from api.settings import Settings
from ledger.errors import Refused
from ledger.store.tokens import Tokens
from tests import browser
from tests.api.test_proxies_and_sessions import connected, later
from tests.support import (
    csrf,
    ev,
    free_port,
    hidden_fields,
    listening,
    needs,
    program,
    regledger,
    serving,
    sign_in,
    two_years,
)

YEAR, EVENTS = "/v1/networks/Test/years/2016-17", "/v1/networks/Test/events"
SECRET = ev("pass_through", 2016, "$4321", name="Settlement", confidential="yes")
FORM = "/networks/Test/record/pass_through"
TYPED = {"year": "2016-17", "name": "Storm", "value": "$5", "known_at": "2016-01-01", "source": "A"}
NGINX = """daemon off; master_process off; pid {0}/nginx.pid; error_log {0}/error.log; events {{}}
http {{ access_log off;
  client_body_temp_path {0}; proxy_temp_path {0}; fastcgi_temp_path {0}; uwsgi_temp_path {0};
  scgi_temp_path {0};
  server {{ listen 127.0.0.1:{1}; location / {{ proxy_pass {2}; }} }} }}"""


@pytest.fixture
def token(ledger):
    ledger.record([*two_years(), SECRET])
    return Tokens(ledger.store.database).create("Ann", "recorder")


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@pytest.mark.slow
def test_a_restored_ledger_stays_shut_behind_a_plain_nginx(token, tmp_path):
    regledger("pack", "-o", "pack.zip")
    assert regledger("restore", "pack.zip", "--db", "new.db").status == 0
    port, nginx = free_port(), program("nginx", "/usr/sbin/nginx")
    with serving("new.db") as address:
        Path("nginx.conf").write_text(NGINX.format(tmp_path, port, address))
        command = [nginx, "-e", f"{tmp_path}/error.log", "-c", f"{tmp_path}/nginx.conf"]
        with listening(command, port) as proxy:
            assert httpx.get(proxy + EVENTS, trust_env=False).status_code == 401
            made = regledger("token", "create", "Cy", "--role", "auditor", "--db", "new.db")
            got = httpx.get(proxy + EVENTS, headers=bearer(made.out.strip()), trust_env=False)
            assert got.json()["events"][-1]["value"] == "4321"


def test_a_ledger_that_was_open_is_open_when_restored(ledger, db):
    ledger.record(two_years())
    regledger("pack", "-o", "pack.zip")
    regledger("restore", "pack.zip", "--db", db)
    with TestClient(create(db), "http://localhost") as client:
        assert client.get(YEAR).status_code == 200


def test_a_file_that_is_replaced_is_followed_and_the_server_never_falls_open(ledger):
    ledger.record(two_years())
    shutil.copy("regledger.db", "open.db")
    token = Tokens(ledger.store.database).create("Ann", "auditor")
    shutil.copy("regledger.db", "backup.db")
    ledger.record([SECRET])
    with TestClient(create("regledger.db"), "http://localhost") as client:
        assert client.get(YEAR, headers=bearer(token)).json()["position"] == 5
        Path("backup.db").replace("regledger.db")
        assert client.get(YEAR, headers=bearer(token)).json()["position"] == 4
        regledger("token", "revoke", "Ann")
        assert client.get(YEAR, headers=bearer(token)).status_code == 401
        Path("open.db").replace("regledger.db")
        assert client.get(YEAR).status_code == 401
        Path("regledger.db").unlink()
        assert [client.get(each).status_code for each in ("/v1/health", YEAR)] == [503, 503]


def test_a_guess_at_a_confidential_event_cannot_be_tested_against_the_head(ledger, token):
    before, line = (each.state for each in ledger.store.stored("Test", 3, 5))
    salt = json.loads(line)["salt"]

    def hashed(body):
        return hashlib.sha256(before[9:73] + body).hexdigest()

    assert hashed(line[75:]) == ledger.store.head("Test").hash
    assert len(bytes.fromhex(salt)) == 16
    ledger.seal("2016-17")
    assert json.loads(next(ledger.store.stored("Test", 5, 6)).state)["salt"] != salt
    with connected(headers=bearer(token)) as client:
        assert salt not in client.get(YEAR).text + client.get(EVENTS).text


def test_a_copied_cookie_ends_with_signing_out_on_every_server(token):
    shared = Settings()
    with connected(shared) as client, connected(shared) as other:
        sign_in(client, token)
        copied = {"Cookie": f"regledger_session={client.cookies['regledger_session']}"}
        assert other.get(YEAR, headers=copied).status_code == 200
        client.post("/sign-out", data={"csrf": csrf(client, "/")})
        assert [each.get(YEAR, headers=copied).status_code for each in (client, other)] == [401] * 2


@pytest.mark.slow
def test_back_after_signing_out_shows_nothing(token):
    with serving("regledger.db") as address, browser.browsing(address) as page:
        page.goto("/networks/Test/events")
        page.get_by_label("Your token").fill(token)
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator("main")).to_contain_text("4,321")
        page.get_by_role("button", name="Sign out").click()
        page.go_back()
        expect(page.locator("h1")).to_have_text("Sign in")


@pytest.mark.parametrize("in_another_tab", [False, True])
def test_a_form_sent_after_its_session_ended_keeps_what_was_typed(
    token, monkeypatch, in_another_tab
):
    with connected() as client:
        sign_in(client, token)
        typed = TYPED | {"csrf": csrf(client, FORM)}
        later(monkeypatch, hours=13)
        asked = hidden_fields(client.post(FORM, data=typed))
        if in_another_tab:
            sign_in(client, token)
        again = client.post("/sign-in", data=asked | {"token": "" if in_another_tab else token})
        assert f'action="{FORM}"' in again.text
        assert "Would record 1 event" in client.post(FORM, data=hidden_fields(again)).text


def test_another_sites_form_is_not_kept(token):
    with connected() as client:
        csrf(client)
        sent = client.post(FORM, data=TYPED, headers={"Sec-Fetch-Site": "cross-site"})
        assert (sent.status_code, sent.text) == (303, "")


def test_a_ledger_a_pack_and_the_log_are_for_their_owner_alone(token, monkeypatch):
    needs(os.name == "posix", "POSIX permissions")
    monkeypatch.setenv("REGLEDGER_LOG", "access.log")
    regledger("pack", "-o", "pack.zip")
    modes = {
        stat.S_IMODE(Path(e).stat().st_mode) for e in ("regledger.db", "pack.zip", "access.log")
    }
    assert modes == {0o600}


def test_a_short_session_key_is_refused(token, monkeypatch):
    monkeypatch.setenv("REGLEDGER_SESSION_KEY", "k" * 31)
    with pytest.raises(Refused, match="32 characters"):
        Settings()
    assert regledger("serve", "--port", free_port()).status == 2


@pytest.mark.parametrize(
    ("accept", "kind"),
    [
        ("text/csv", "text/csv"),
        ("text/csv;q=0.1, application/json", "application/json"),
        ("application/json;q=0.5, text/csv", "text/csv"),
        ("text/csv;q=0", "application/json"),
        ("text/*, */*;q=0.1", "text/csv"),
        ("text/csv, */*", "text/csv"),
        ("text/html, */*;q=0.8", "application/json"),
        ("*/*", "application/json"),
    ],
)
def test_the_weights_in_accept_count(token, accept, kind):
    with connected(headers=bearer(token) | {"Accept": accept}) as client:
        assert client.get(YEAR).headers["content-type"].startswith(kind)


def test_if_none_match_takes_a_star_a_list_and_a_weak_tag(token):
    with connected(headers=bearer(token)) as client:
        etag = client.get(YEAR).headers["etag"]
        told = "*", f'"other", W/{etag}', '"other"'
        statuses = [client.get(YEAR, headers={"If-None-Match": each}).status_code for each in told]
        assert statuses == [304, 304, 200]


def test_a_token_is_the_password_of_basic_but_not_for_another_sites_form(token):
    with connected() as client:
        assert "Basic" in client.get(YEAR).headers["www-authenticate"]
        assert [client.get(YEAR, auth=("", each)).status_code for each in (token, "x")] == [
            200,
            401,
        ]
        assert client.get(YEAR, headers={"Authorization": "Basic !"}).status_code == 401
        write = {"json": [ev("wacc", 2016, "5%")], "auth": ("any", token)}
        assert (
            client.post(EVENTS, headers={"Origin": "https://x.example"}, **write).status_code == 401
        )
        assert client.post(EVENTS, **write).status_code == 200


def test_a_token_limited_to_a_network_sees_no_trace_of_another(ledger, token):
    Path("letter.pdf").write_bytes(b"Made up")
    other = {"network": "Testing"}
    ledger.record([each | other for each in two_years()], attach=["letter.pdf"])
    ledger.record([ev("review_policy", required="yes") | other])
    waiting = ledger.record([SECRET | other]).json()["submission"]
    made = regledger("token", "create", "Bo", "--role", "recorder", "--network", "test").out.strip()
    assert regledger("token", "create", "Cy", "--role", "auditor", "--network", "Tset").status == 2
    with connected(headers=bearer(made)) as client:
        assert client.get(YEAR.replace("Test", "Testing"), headers=bearer(token)).status_code == 200
        for path in (
            *(
                "/",
                "/upload",
                "/review",
                "/v1/networks",
                "/v1/submissions?all=true",
                YEAR,
                YEAR[3:],
            ),
            *("/networks/Test/verification", "/v1/networks/Testin/years"),
        ):
            assert "Testing" not in client.get(path).text
        for there, never in (
            ("/v1/networks/Testing/events", "/v1/networks/Tasting/events"),
            (
                "/networks/Testing/years/2016-17/worksheet",
                "/networks/Tasting/years/2016-17/worksheet",
            ),
            (
                f"/v1/documents/{hashlib.sha256(b'Made up').hexdigest()}",
                f"/v1/documents/{'0' * 64}",
            ),
            (f"/v1/submissions/{waiting}", f"/v1/submissions/{'0' * 10}"),
            (f"{YEAR[3:]}?what_if={waiting}", f"{YEAR[3:]}?what_if={'0' * 10}"),
        ):
            assert client.get(there).status_code == client.get(never).status_code >= 400
        assert client.post(f"/v1/submissions/{waiting}/approve").status_code == 404
        assert client.post(f"/v1/submissions/{waiting}/return?note=No").status_code == 404
        for name in ("Testing", "Tasting"):
            wacc = ev("wacc", 2016, "5%", network=name)
            assert client.post(f"/v1/networks/{name}/events", json=[wacc]).status_code == 403
        assert client.post(EVENTS, json=[ev("wacc", 2016, "5%")]).json()["recorded"] == 1


def test_the_log_says_who_did_what_and_holds_no_secret(ledger, monkeypatch):
    ledger.record(two_years())
    monkeypatch.setenv("REGLEDGER_LOG", "access.log")
    token = regledger("token", "create", "Ann", "--role", "recorder").out.strip()
    access_log.start()
    with connected() as client:
        client.get(f"{YEAR}?search=4321", headers=bearer("rl_wrong"))
        client.post(EVENTS, json=[SECRET], headers=bearer(token))
        client.post(EVENTS, json=[SECRET | {"year": "soon"}], headers=bearer(token))
        for _ in range(2):
            client.get(f"{YEAR}/workbook", headers=bearer(token))
        sign_in(client, token[:-1])
        sign_in(client, token)
    regledger("token", "revoke", "Ann")
    text = Path("access.log").read_text()
    lines = [json.loads(each) for each in text.splitlines()]
    assert [(each["what"], each["who"] == "Ann") for each in lines] == [
        ("token made", False),
        ("refusal", False),
        ("write", True),
        *[("download", True)] * 2,
        ("sign-in refused", False),
        ("sign-in", True),
        ("token revoked", False),
    ]
    assert (lines[2]["network"], lines[2]["positions"]) == ("Test", [5, 5])
    told = json.dumps([{**each, "when": ""} for each in lines])
    assert not any(each in told for each in ("rl_", token[3:-1], "4321", "Settlement"))

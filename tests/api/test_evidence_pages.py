"""Documents and review, over HTTP and in Chromium. Ann, Bo and Cy are made up."""

import base64
import hashlib
import io
import zipfile
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import expect

from api.server import create
from ledger.store.tokens import Tokens
from tests import browser
from tests.support import ev, regledger, serving, two_years

LETTER = b"<script>alert('A made-up letter')</script>"
DIGEST = hashlib.sha256(LETTER).hexdigest()
STORM = ev("pass_through", 2016, "$5", name="Storm")
ROLES = {"Ann": "recorder", "Bo": "recorder", "Cy": "auditor", "Board": "reports"}


@pytest.fixture
def tokens(ledger):
    ledger.record([*two_years(), ev("review_policy", required="yes")])
    return {name: Tokens(ledger.store.database).create(name, role) for name, role in ROLES.items()}


@pytest.fixture
def ask(tokens):
    with TestClient(create("regledger.db"), "http://localhost") as client:
        yield lambda name, method, path, **more: client.request(
            method, path, headers={"Authorization": f"Bearer {tokens[name]}"}, **more
        )


def test_a_write_with_its_document_is_submitted_and_approved_over_http(ask):
    letter = {"name": 'a"\r\nX: é.html', "content": base64.b64encode(LETTER).decode()}
    body = {"events": [STORM], "documents": [letter]}
    waiting = ask("Ann", "POST", "/v1/networks/Test/events", json=body).json()["submission"]
    shown = ask("Cy", "GET", f"/v1/submissions/{waiting}").json()
    assert ([*shown["documents"]], shown["events"][0]["name"]) == ([DIGEST], "Storm")
    assert ask("Board", "GET", "/v1/submissions").status_code == 403
    approve = f"/v1/submissions/{waiting}/approve"
    statuses = [ask(name, "POST", approve).status_code for name in ("Ann", "Cy", "Bo", "Bo")]
    assert statuses == [403, 403, 200, 409]
    assert ask("Board", "GET", f"/v1/documents/{DIGEST}").status_code == 403
    got = ask("Cy", "GET", f"/v1/documents/{DIGEST}", params={"name": letter["name"]})
    assert (got.content, got.headers["content-type"]) == (LETTER, "application/octet-stream")
    assert got.headers["content-disposition"].startswith("attachment")
    assert "x" not in got.headers


def test_a_pack_from_the_browser_says_that_it_is_unsigned(ask):
    got = ask("Cy", "GET", "/networks/Test/pack")
    assert "unsigned" in got.headers["content-disposition"]
    Path("pack.zip").write_bytes(got.content)
    told = regledger("verify", "pack.zip", "--format", "json").json
    assert (told["ok"], told["signers"], "unsigned" in told["warnings"][0]) == (True, [], True)
    assert regledger("verify", "pack.zip", "--public-key", "00" * 32).status == 1
    Path("kept.json").write_bytes(zipfile.ZipFile(io.BytesIO(got.content)).read("checkpoint.json"))
    assert regledger("verify", "--checkpoint", "kept.json").status == 1


@pytest.mark.slow
def test_from_an_entry_with_its_letter_to_the_auditors_two_clicks(tokens):
    Path("letter.html").write_bytes(LETTER)
    with serving("regledger.db") as address, browser.browsing(address) as page:

        def sign_in(name):
            page.goto("/sign-in")
            page.get_by_label("Token").fill(tokens[name])
            page.get_by_role("button", name="Sign in").click()

        sign_in("Ann")
        page.goto("/networks/Test/record/pass_through?year=2016-17&name=Storm&source=A+letter")
        page.get_by_label("Value").fill("$5")
        page.get_by_label("Unit").select_option("$")
        page.get_by_label("Documents").set_input_files("letter.html")
        page.get_by_role("button", name="Preview").click()
        page.get_by_role("button", name="Change it").click()
        page.get_by_role("button", name="Preview").click()
        page.get_by_role("button", name="Submit for review").click()
        expect(page.get_by_role("button", name="Withdraw it")).to_be_visible()
        expect(page.get_by_role("button", name="Approve and record")).to_have_count(0)

        sign_in("Bo")
        page.goto("/networks/Test/years/2016-17")
        page.get_by_role("link", name="1 waiting for review").click()
        page.get_by_role("link", name="pass-through, for 2016-17").click()
        page.get_by_role("link", name="as a what-if").click()
        expect(page.locator(".headlines")).to_contain_text("$1,035.20")
        page.go_back()
        assert browser.barriers(page) == []
        page.get_by_role("button", name="Approve and record").click()
        expect(page.locator("h1")).to_contain_text("approved")

        sign_in("Cy")
        page.goto("/networks/Test/years/2016-17")
        page.get_by_role("link", name="$1,035.20").first.click()
        with page.expect_download() as download:
            page.get_by_role("link", name="letter.html").click()
        assert Path(download.value.path()).read_bytes() == LETTER
        page.get_by_role("link", name="Inputs").click()
        expect(page.get_by_role("row", name="Storm")).to_contain_text("Bo")

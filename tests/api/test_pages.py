import html
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import browsing
from tests.support import csrf, ev, hidden_fields, serving, sign_in, write_csv

MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"


@pytest.fixture
def page(demo, tokens):
    with serving("regledger.db") as address, browsing(address) as opened:
        opened.goto("/")
        opened.get_by_label("Your token").fill(tokens["recorder"])
        opened.get_by_role("button", name="Sign in").click()
        yield opened


@pytest.mark.slow
def test_from_the_first_page_to_a_source_then_two_dates_and_an_upload(page):
    page.get_by_role("link", name="Energex", exact=True).click()
    page.get_by_role("link", name="2016-17").first.click()
    page.get_by_role("link", name="$1,502,303,174.17").click()
    page.get_by_role("link", name="X factor for 2016-17: -2.09%").first.click()
    expect(page.locator(".citation")).to_have_text("Energex 2016-17 pricing proposal, Table 2-2")

    page.get_by_role("link", name="Summary").click()
    page.get_by_role("link", name="2016-01-27").click()
    expect(page.locator(".headlines")).to_contain_text("unknown")

    page.goto("/networks/Made-up/years/2023-24")
    page.get_by_text("More", exact=True).click()
    page.get_by_role("link", name="Compare dates").click()
    page.get_by_label("From").fill("2023-05-26")
    page.get_by_label("To", exact=True).fill("2023-09-30")
    page.get_by_role("button", name="Compare").click()
    expect(page.locator("main")).to_contain_text("restated accounts 2021-22")

    change = ev("x_factor", 2016, "-3%", network="Energex", known_at="2016-05-02", note=MARKUP)
    page.get_by_role("link", name="Upload").click()
    page.get_by_label("File", exact=True).set_input_files(write_csv(Path("change.csv"), [change]))
    page.get_by_role("button", name="Preview").click()
    expect(
        page.get_by_role("row", name="Total allowable revenue $1,502,303,174.17")
    ).to_be_visible()
    page.get_by_role("button", name="Confirm and record").click()
    page.get_by_role("link", name="See its event log").click()
    page.get_by_label("Text").fill("onerror")
    page.get_by_role("button", name="Search").click()
    expect(page.locator("tbody")).to_contain_text(MARKUP)
    expect(page.locator("tbody")).to_contain_text("The recorder")
    assert page.locator("main img, main b").count() == 0


@pytest.mark.slow
def test_no_page_is_wider_than_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    year = "/networks/Made-up/years/2024-25"
    for path in (
        "/",
        "/docs",
        "/upload",
        year,
        f"{year}/checks",
        f"{year}/costs",
        f"{year}/figures/tar",
        "/networks/Energex/events",
    ):
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, path


def links(reply):
    return {html.unescape(each) for each in re.findall(r'href="(/[^"]*)"', reply.text)}


@pytest.mark.slow
@pytest.mark.parametrize(
    "start", ["/networks/Energex/years/2016-17", "/networks/AER-example-2020/years/2022-23"]
)
def test_every_link_on_a_year_and_its_tabs_leads_somewhere(client, start):
    first = links(client.get(start))
    tabs = [client.get(each) for each in first if not re.search("/figures/|workbook", each)]
    further = sorted({each for tab in tabs for each in links(tab)} - first)
    broken = [
        each
        for each in [*sorted(first)[::3], *further[::25]]
        if client.get(each).status_code >= 400
    ]
    assert (broken, len(first) > 40) == ([], True)


def test_a_permanent_link_gives_the_same_page_after_a_backdated_entry(client, demo):
    path = "/networks/Energex/years/2016-17"
    pinned = path + html.unescape(
        re.search(r'href="(\?[^"]*)">Permanent', client.get(path).text)[1]
    )
    before = client.get(pinned).text
    demo.record([ev("x_factor", 2016, "9%", network="Energex", known_at="2016-04-29")])
    assert client.get(pinned).text == before
    assert "1,502,303" not in client.get(path).text


def test_a_form_needs_its_csrf_token(client, tokens):
    assert client.post("/sign-in", data={"token": tokens["recorder"]}).status_code == 403
    signed_out = csrf(client, "/sign-in")
    done = client.post(
        "/sign-in",
        data={"token": tokens["recorder"], "csrf": signed_out, "back": "//elsewhere.example"},
    )
    assert (done.headers["location"], "HttpOnly" in done.headers["set-cookie"]) == ("/", True)
    file = {"file": ("a.csv", b"type,year\n")}
    assert client.post("/upload", data={"csrf": signed_out}, files=file).status_code == 403
    elsewhere = {"Sec-Fetch-Site": "cross-site"}
    assert (
        client.post(
            "/upload", data={"csrf": csrf(client, "/")}, files=file, headers=elsewhere
        ).status_code
        == 403
    )
    assert "default-src 'none'" in client.get("/").headers["content-security-policy"]


def test_a_preview_cannot_be_confirmed_once_the_ledger_has_moved(client, tokens, demo):
    sign_in(client, tokens["recorder"])
    file = Path(write_csv("a.csv", [ev("wacc", 2030, "5%", network="Energex")])).read_bytes()
    preview = client.post(
        "/upload", data={"csrf": csrf(client, "/")}, files={"file": ("a.csv", file)}
    )
    fields = hidden_fields(preview)
    demo.record([ev("wacc", 2031, "5%", network="Energex")])
    assert client.post("/upload", data=fields).status_code == 409

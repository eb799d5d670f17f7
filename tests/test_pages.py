"""The HTML pages, driven in headless Chromium."""

import shutil
from decimal import Decimal
from fractions import Fraction

import pytest
from conftest import need
from support import EXAMPLES, RESETTLED, reports, save, write
from test_outputs import hostile

import tieout
from tieout.examples.market import WIND

REPORTS = EXAMPLES / "reports"
RESULTS = {
    "check": lambda _: tieout.check(REPORTS, EXAMPLES / "worksheets"),
    "clean": lambda folder: tieout.check(save(folder, reports(), "SD_RTLOAD")),
    "nothing": lambda folder: tieout.check(folder / "absent"),
    "diff": lambda _: tieout.diff([REPORTS, EXAMPLES / "resettled"]),
    "shadow": lambda _: tieout.shadow(REPORTS, EXAMPLES / "own"),
    "invoice": lambda _: tieout.invoice(EXAMPLES / "invoice.csv", REPORTS),
    "hostile": lambda folder: tieout.diff(
        write(folder / "a.csv", hostile()), write(folder / "b.csv", hostile(RESETTLED))
    ),
}


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = need(
        next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None), "Chromium"
    )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking", "--disable-quic"]
        )


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's page. Afterwards, no page may have logged anything or asked for anything but itself."""
    noise, pages = [], []

    def opened(result, **options):
        result.to_html(tmp_path / "page.html")
        page, address = browser.new_page(**options), (tmp_path / "page.html").as_uri()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: noise.append(what))
        page.on("request", lambda request: request.url == address or noise.append(request.url))
        page.goto(address)
        pages.append(page)
        return page

    yield opened
    for page in pages:
        page.close()
    assert noise == []


def titles(page):
    return page.locator("#groups > .group:visible > summary strong").all_inner_texts()


@pytest.mark.parametrize("name", RESULTS)
def test_every_page_answers_on_its_first_screen_and_fits_a_phone(show, tmp_path, name):
    page = show(RESULTS[name](tmp_path), viewport={"width": 390, "height": 700})
    assert page.locator(".facts > div").count() == 3
    box = page.locator(".facts").bounding_box()
    assert box["y"] + box["height"] < 700
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_search_filter_and_sort(show):
    page = show(tieout.check(REPORTS))
    ranked = ["Day Ahead Energy Charge / Credit", "Real Time Energy Charge/Credit", "Day Ahead Load Obligation"]
    assert titles(page)[:3] == ranked
    page.get_by_label("Search").fill("02x")
    assert (titles(page), page.locator("#matches").inner_text()) == (
        ranked[:1] * 2,
        "2 of the findings on this page match.",
    )
    page.get_by_label("Search").fill("")
    page.locator("select[name=report]").select_option("SR_RTLOCSUM")
    assert titles(page) == ranked[1:2] * 2
    page.locator("select[name=severity]").select_option("warning")
    assert titles(page) == []
    for name, value in (("severity", ""), ("report", ""), ("order", "count")):
        page.locator(f"select[name={name}]").select_option(value)
    assert titles(page)[:2] == ranked[2:] * 2
    page.locator("#files").get_by_role("button", name="Rows").click()
    rows = [int(text) for text in page.locator("#files tbody td:nth-child(5)").all_inner_texts()]
    assert rows == sorted(rows, reverse=True) != sorted(rows)


@pytest.mark.parametrize("scripts", [True, False])
def test_a_finding_opens_to_its_working_by_keyboard_with_or_without_scripts(show, tmp_path, scripts):
    files = reports()
    row = files["SR_DALOCSUM"].row("customer", hour="05", location=WIND)
    row["net"] += 5
    page = show(tieout.check(save(tmp_path, files, "SR_DALOCSUM")), java_script_enabled=scripts)
    assert (page.locator(".working").is_visible(), page.locator("#tools").is_visible()) == (False, scripts)
    page.locator("#groups summary").first.focus()
    page.keyboard.press("Enter")
    text, generation = page.locator(".finding").inner_text(), f"{float(row['generation']):g}"
    for fact in (
        f"{generation} + 0 + 0 = ",
        "Day Ahead Generation Obligation + ",
        "Allowed",
        "line 19",
        "Observed: ",
        "KNOCK-ONS",
    ):
        assert fact in text
    page.get_by_text("Source row, line 19").click()
    assert page.locator(".row .here dd").inner_text() == f"{float(row['net']):g}"


def test_printing_opens_the_largest_findings_and_hides_the_controls(show):
    page = show(tieout.check(REPORTS))
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert (page.locator("#tools").is_visible(), page.locator(".working:visible").count()) == (False, 6)


def test_100_000_findings_stay_under_5_mb_with_the_largest_and_true_totals(show, tmp_path):
    file = reports()["SR_DALOCSUM"]
    row = file.row("customer", hour="01", location=WIND)
    file.sections["customer"][1][:], file.sections["subaccount"][1][:] = (
        [row | {"location": "LOCATION", "energy": "ENERGY"}],
        [],
    )
    lines = file.text().splitlines()
    body = [
        lines[6].replace("LOCATION", str(n)).replace('"ENERGY"', f"{float(row['energy'] - 1 - Fraction(n, 100)):.2f}")
        for n in range(100_000)
    ]
    result = tieout.check(write(tmp_path / file.name, "\n".join([*lines[:6], *body, *lines[7:9], "T,100000 lines"])))
    assert result.net_impact == 100_000 + Decimal(sum(range(100_000))) / 100
    page = show(result)
    assert (tmp_path / "page.html").stat().st_size < 5_000_000
    assert page.locator(".facts .value").first.inner_text() == f"${result.net_impact:,}"
    assert "the largest 300 of 100,000 findings" in page.locator("#findings").inner_text()
    assert "+$1,000.99" in page.locator(".finding > summary").first.text_content()

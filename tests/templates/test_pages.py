"""The HTML pages, driven in headless Chromium."""

import shutil
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cache

import pytest
from conftest import need
from support import EXAMPLES, RESETTLED, reports, save, write
from test_outputs import hostile

import tieout
from tieout.examples.market import WIND
from tieout.specs.today import as_of
from tieout.templates.page import render

REPORTS = EXAMPLES / "reports"
INVOICES = [EXAMPLES / "invoice.csv", EXAMPLES / "invoice-resettlement.csv"]
FIRST, SECOND = "000099901", "000099902"
DASH = "\N{EN DASH}"


@cache
def checked():
    return tieout.check(REPORTS)


@cache
def invoiced_ledger():
    return tieout.ledger([REPORTS, EXAMPLES / "resettled"], invoices=INVOICES)


def two_customers(folder):
    """The examples, and the same again for a second customer."""
    for path in [*REPORTS.iterdir(), *(EXAMPLES / "resettled").iterdir()]:
        for customer in (FIRST, SECOND):
            write(folder / "reports" / path.name.replace(FIRST, customer), path.read_text().replace(FIRST, customer))
    return folder / "reports"


RESULTS = {
    "check": lambda _: tieout.check(REPORTS, EXAMPLES / "worksheets"),
    "clean": lambda folder: tieout.check(save(folder, reports(), "SD_RTLOAD")),
    "nothing": lambda folder: tieout.check(folder / "absent"),
    "diff": lambda _: tieout.diff([REPORTS, EXAMPLES / "resettled"]),
    "shadow": lambda _: tieout.shadow(REPORTS, EXAMPLES / "own"),
    "invoice": lambda _: tieout.invoice(EXAMPLES / "invoice.csv", REPORTS),
    "ledger": lambda _: invoiced_ledger(),
    "ledger of two": lambda folder: tieout.ledger(two_customers(folder)),
    "ledger of nothing": lambda folder: tieout.ledger(folder / "absent"),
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


@pytest.mark.slow
@pytest.mark.parametrize("name", RESULTS)
def test_every_page_answers_on_its_first_screen_and_fits_a_phone(show, tmp_path, name):
    page = show(RESULTS[name](tmp_path), viewport={"width": 390, "height": 700})
    assert page.locator(".facts > div").count() == 3
    box = page.locator(".facts").bounding_box()
    assert box["y"] + box["height"] < 700
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.slow
def test_search_filter_and_sort(show):
    page = show(checked())
    ranked = ["Day Ahead Energy Charge / Credit", "Real Time Energy Charge/Credit", "Day Ahead Load Obligation"]
    assert titles(page)[:3] == ranked
    page.get_by_label("Search").fill("02x")
    assert (titles(page), page.locator("#matches").inner_text()) == (
        ranked[:1],
        "1 of the findings on this page match.",
    )
    page.get_by_label("Search").fill("")
    page.locator("select[name=report]").select_option("SR_RTLOCSUM")
    assert titles(page) == ranked[1:2]
    page.locator("select[name=severity]").select_option("warning")
    assert titles(page) == []
    for name, value in (("severity", ""), ("report", ""), ("order", "count")):
        page.locator(f"select[name={name}]").select_option(value)
    assert titles(page)[:1] == ranked[2:]
    page.locator("#files").get_by_role("button", name="Rows").click()
    rows = [int(text) for text in page.locator("#files tbody td:nth-child(5)").all_inner_texts()]
    assert rows == sorted(rows, reverse=True) != sorted(rows)


@pytest.mark.slow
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
        "Documented: ",
        "KNOCK-ONS",
    ):
        assert fact in text
    page.get_by_text("Source row, line 19").click()
    assert page.locator(".row .here dd").inner_text() == f"{float(row['net']):g}"


@pytest.mark.slow
def test_printing_opens_the_largest_findings_and_hides_the_controls(show):
    page = show(checked())
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert (page.locator("#tools").is_visible(), page.locator(".working:visible").count()) == (False, 3)


def cells(page, rows):
    return [[text.strip() for text in row.locator("th, td").all_inner_texts()] for row in page.locator(rows).all()]


@pytest.mark.slow
def test_the_ledger_gives_each_month_and_never_a_zero_for_what_is_unknown(show, tmp_path):
    request = tieout.dispute(checked(), tmp_path / "request", invoice_date="2025-11-10")
    page = show(tieout.ledger([REPORTS, EXAMPLES / "resettled"], invoices=INVOICES, requests=request))
    month, _, real_time, regulation, total = cells(page, "#months tbody tr")
    assert month == ["2025-11"]
    assert real_time[:5] == ["Real-Time Energy", "-$801.46", "$1,220.80", "$169.34", "$0.00"]
    assert regulation[1:] == [DASH, DASH, "-$1,412.80", DASH, "not checked"]
    assert total == ["Total", "-$62,370.99*", "$1,220.80*", "-$62,812.99", "$0.00*", "+$1,330.85", "", ""]
    (tracked,) = cells(page, "#requests tbody tr")
    assert (tracked[0], tracked[3], tracked[5][:10]) == ("Open", "+$1,080.85", "2026-02-10")
    (run,) = cells(page, "#changes tbody tr")
    assert (run[0], *run[3:]) == ("2025-11-01", "-$1,650.25", "+$1,220.80", "A-52")


@pytest.mark.slow
def test_the_calendar_marks_missing_and_resettled_days_under_their_weekdays(show):
    paths = [path for path in REPORTS.iterdir() if "_2025110200_" not in path.name]
    paths.remove(next(REPORTS.glob("SD_RTLOAD_*_2025110300_*")))
    with as_of(date(2025, 12, 7)):
        page = show(tieout.ledger([*paths, EXAMPLES / "resettled"]))
    first_week, second_week, *_ = cells(page, ".grid tbody tr")
    assert first_week == ["", "", "", "", "", "1\nR", "2\n\N{MULTIPLICATION SIGN}"]
    assert second_week[:2] == ["3\n!", "4"]
    items = page.locator("#calendar li").all_inner_texts()
    assert items[:2] == [
        "No reports for 2025-11-02",
        "Missing: SD_RTLOAD for 2025-11-03. Still on the server: download by 2025-12-07.",
    ]
    assert items[2].endswith(
        "2025-11-02. Gone from the server: request through Ask ISO by 2027-11-05 (holidays are inferred)."
    )
    assert "no reports for 1 day" in page.locator("#months").inner_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "each", "both"),
    [("check", "1,080.85", "2,161.70"), ("ledger", "1,080.85", "2,161.70"), ("diff", "1,220.80", "2,441.60")],
)
def test_no_page_adds_one_customer_to_another(show, tmp_path, command, each, both):
    page = show(getattr(tieout, command)(two_customers(tmp_path)))
    assert page.locator(".facts .value").first.inner_text() == "by customer"
    assert page.locator(".customers li").all_inner_texts() == [f"Customer {one}: +${each}" for one in (FIRST, SECOND)]
    assert both not in page.content()
    assert "2,469.12" not in page.content(), "twice the largest error"


@pytest.mark.slow
def test_a_ledger_of_many_customers_and_years_is_bounded():
    result = invoiced_ledger()._result
    days = [date(2023, 1, 1) + timedelta(days=offset) for offset in range(3 * 365)]
    customers = [f"<b>{number:02}" for number in range(25)]
    rows = [
        replace(result.months[0], customer=customer, month=f"{day:%Y-%m}", line_item=f"Item {day.day}")
        for customer in customers
        for day in days
        if day.day <= 10
    ]
    calendar = [replace(result.calendar[0], customer=customer, date=day) for customer in customers for day in days]
    page = render(replace(result, months=tuple(rows), calendar=tuple(calendar)))
    assert len(page) < 5_000_000
    assert ("5 more customers" in page, "12 more months" in page, "<b>" in page) == (True, True, False)


@pytest.mark.slow
def test_the_request_keeps_our_doubts_and_the_deadline_off_the_paper(show, tmp_path):
    folder = tieout.dispute(checked(), tmp_path / "request", invoice_date="2025-11-10")
    page = show(checked())
    page.set_content((folder / "request.html").read_text("utf-8"))
    assert "The deadline is 2026-02-10" in page.locator(".advice").inner_text()
    page.emulate_media(media="print")
    letter = page.locator("body").inner_text().lower()
    assert [word for word in ("deadline", "confirm", "inferred", "tieout") if word in letter] == []


@pytest.mark.slow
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

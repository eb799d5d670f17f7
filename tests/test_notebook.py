"""How results show in a notebook."""

import re

import pytest
from conftest import ROOT
from support import write

import tieout

REPORTS, RESETTLED = ROOT / "examples/reports", ROOT / "examples/resettled"
PLAIN_TAGS = {"div", "p", "strong", "br", "ul", "li", "table", "thead", "tbody", "tr", "th", "td", "code"}


def tags(html):
    return set(re.findall(r"<(\w+)", html))


def test_a_comparison_shows_its_net_change_and_ten_rows():
    html = tieout.diff([REPORTS, RESETTLED])._repr_html_()
    assert ("+$1,220.80" in html, html.count("<tr>"), "Only 10 rows" in html) == (True, 11, True)
    assert tags(html) <= PLAIN_TAGS


@pytest.mark.parametrize("command", [tieout.check, tieout.ledger])
def test_other_results_show_a_table(command):
    html = command(REPORTS)._repr_html_()
    assert "table" in tags(html) <= PLAIN_TAGS
    assert "None" not in html


def test_errors_come_before_notes():
    severities = re.findall(r"<tr><td>(\w+)", tieout.check(REPORTS)._repr_html_())
    assert (severities[0], severities[-1]) == ("error", "note")


def test_text_from_a_file_stays_text(tmp_path):
    invoice = write(tmp_path / "bill.csv", "Line Item,From,To,Amount\n<script>x</script>,2025-11-03,2025-11-03,5\n")
    html = tieout.invoice(invoice, REPORTS)._repr_html_()
    assert "&lt;script&gt;" in html
    assert tags(html) <= PLAIN_TAGS

"""The invented ERCOT invoices of the demo, against what Settlement_Invoice.xsd requires."""

from xml.etree import ElementTree

from support import EXAMPLES


def test_the_sample_invoices_have_every_element_that_the_schema_asks_of_a_summary():
    names = {"TimePeriod", "InvoiceID", "InvoiceDate", "InvoiceDueDate", "InvoicePayoutDate", "InvoiceDueTime"}
    names |= {"InvoiceTerms", "InvoiceTotal"}
    summaries = [ElementTree.parse(path).find("SummarySection") for path in (EXAMPLES / "ercot/invoices").iterdir()]
    assert [sorted(child.tag for child in summary) for summary in summaries] == [sorted(names)] * 6

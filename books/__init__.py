"""What spans days: invoices, estimates, requests and the ledger."""

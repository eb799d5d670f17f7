"""`ledger`: the month at a glance, from the ledger, the invoices, own data and earlier requests."""

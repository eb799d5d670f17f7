"""From the customer's own data and invoices to a claim."""

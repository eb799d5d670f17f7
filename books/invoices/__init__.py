"""`invoice`: an invoice's lines against what the reports bill."""

"""Finding which column of which report an invoice line bills, where no spec says."""

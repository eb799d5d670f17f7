"""`shadow`: settling again on the customer's own quantities and prices."""

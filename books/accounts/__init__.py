"""The books in dollars. An account is one customer's line item, and what is owed on it is a balance."""

"""The customer's own tables, in whatever form they are kept, read into series on UTC."""

"""Reading a time and placing it on UTC, for reports, own data and invoices alike.

1. `moments` turns a text into a `Moment`: all that the text says by itself.
2. A `TimeConvention` says what the text does not. A spec states it (`stated`), and own data infers it (`own.forms`).
3. The two give an instant. `columns` and `repeated_hour` hold a report to its spec, label by label. `placing` takes
   a whole series, whose habit around a clock change nobody has stated.
"""

"""Work that is kept from one run to the next. It is only ever a shortcut."""

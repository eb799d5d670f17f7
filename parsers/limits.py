"""Limits on what is read, well above real use. docs/reference/files.md states them."""

FILE_BYTES = 1_000_000_000
UNPACKED_BYTES = 1_000_000_000
# Reports pack about 10 to 1, and up to 100 to 1 when mostly zero. Small files are let off.
PACKING_RATIO = 400
RATIO_FREE_BYTES = 10_000_000
ARCHIVE_DEPTH = 3
ARCHIVE_MEMBERS = 100_000
LINE_BYTES = 100_000
COLUMNS = 1_000
SECTIONS = 1_000
QUOTED_LINES = 50
SHEET_CELLS = 20_000_000
# Below this a float64 holds every cent, so the printed decimal can be recovered exactly.
LARGEST_FIGURE = 1e13

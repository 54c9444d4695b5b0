"""How small and how large a table may be."""

MIN_ROWS = 5
MAX_ROWS = 200_000
MAX_COLUMNS = 1_000
MAX_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 250_000_000  # of a workbook, whose XML takes some 50 bytes a cell
HEADER_SEARCH_ROWS = 200  # rows that are not empty

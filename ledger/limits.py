"""Every limit on input. They apply when reading files, never when reading a stored ledger."""

MEGABYTE = 1024 * 1024

TEXT_FILE_BYTES = 400 * MEGABYTE
WORKBOOK_BYTES = 50 * MEGABYTE
UNZIPPED_BYTES = 400 * MEGABYTE
# What a workbook may unzip to: so much, and so much more for each byte of the file.
UNZIPPED_TAGS, TAGS_A_BYTE = 500_000, 10
UNZIPPED_FLOOR, BYTES_A_BYTE = 32 * MEGABYTE, 200
ROW_TAGS = 500_000
STYLES = 70_000  # Excel keeps 65,490
MERGED_CELLS = 500_000
PACK_BYTES = 4096 * MEGABYTE
DOCUMENT_BYTES = WORKBOOK_BYTES
DOCUMENTS = 10  # attached to one write
SUBMITTED_ROWS = 200_000
LINE_BYTES = 16 * MEGABYTE
ROWS = 2_000_000
NETWORKS = 100
COLUMNS = 200
SHEET_CELLS = 20_000_000
TITLE_ROWS = 50
FAULTS = 1_000
NAME_LENGTH = 200
TEXT_LENGTH = 2_000
DIGITS = 28
WHOLE_DIGITS = 15
FIRST_YEAR = 1990
LAST_YEAR = 2098
FORMULA_LENGTH = 1_000
FORMULA_DEPTH = 40
FORMULA_YEARS_AWAY = 20
FORMULA_STEPS = 50_000  # of an import: each step of each formula, in each of its years
EXPONENT = 100
# Of any step in a formula, on either side of the point.
RESULT_DIGITS = 40

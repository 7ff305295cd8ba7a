"""The stated limits. Input past one of them is refused before any costly work starts."""

DIGITS = 5_000
EXPONENT = 5_000  # decimal, either sign: wide enough for every binary128 number
CELL_LENGTH = 10_000
LINE_LENGTH = 4_000_000
COLUMNS = 2_000
FILE_COLUMNS = 20_000
DEGREE = 100
SUBSET_VARIABLES = 16
TERM_LENGTH = 300  # of one term in a formula
POLYNOMIAL_WORK = 1_000_000  # of poly(x, degree): the degree times the bits of an exact coefficient
JOBS = 256
MATRIX_ENTRIES = 10_000_000  # of a recipe, or a Matrix Market file
PRINTED_LENGTH = 20_000_000  # of an array as NumPy prints it, or as JSON
OUTPUT_LENGTH = 5_000_000  # of any other printed results
ANSWER_BYTES = 32_000_000  # one line from a solver under test

# A compressed file may unpack to so many bytes, and to so many more for each of its own. gzip can
# shrink a run of equal bytes 1,000 times, and measurements come nowhere near that.
UNPACKED_BYTES = 100_000_000
UNPACKED_RATIO = 250

# Excel's limit. It may save as many empty rows in a CSV, so text may have as many without data.
SHEET_ROWS = 1_048_576
IDLE_LINES_PER_ROW = 10
LINES_ABOVE_DATA = 100_000

# Exact elimination takes time in proportion to columns³ × (bits of the determinant)².
EXACT_WORK = 4 * 10**15

# A certified fit takes time in proportion to columns³.
CERTIFIED_COLUMNS = 1_200
CERTIFIED_WORK = 83 * 10**13

# Exact singular values take about the sixth power of the columns.
SPECTRUM_COLUMNS = 150

# Any smaller p-value is reported as 0, because its Fraction would take seconds to write down.
SMALLEST_P_EXPONENT = -100_000

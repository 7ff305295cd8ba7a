"""The stated limits. Input past one of them is refused before any costly work starts."""

DIGITS = 5_000
EXPONENT = 5_000  # decimal, either sign: wide enough for every binary128 number
CELL_LENGTH = 10_000
LINE_LENGTH = 4_000_000
COLUMNS = 2_000
DEGREE = 100
SUBSET_VARIABLES = 16
TERM_LENGTH = 300  # of one term in a formula
JOBS = 256
MATRIX_ENTRIES = 10_000_000  # of a recipe, or a Matrix Market file
ANSWER_BYTES = 32_000_000  # one line from a solver under test

# Exact elimination takes time in proportion to columns³ × (bits of the determinant)².
EXACT_WORK = 4 * 10**15

# A certified fit takes time in proportion to columns³.
CERTIFIED_COLUMNS = 1_200
CERTIFIED_WORK = 83 * 10**13

# Exact singular values take about the sixth power of the columns.
SPECTRUM_COLUMNS = 150

# Any smaller p-value is reported as 0, because its Fraction would take seconds to write down.
SMALLEST_P_EXPONENT = -100_000

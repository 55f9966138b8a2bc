"""Every limit on the size of a job. vignettes/reference/limits.md explains them."""

FORMULA_LENGTH = 100_000
FORMULA_NESTING = 30
FORMULA_OPERATORS = 100

TREATMENTS_ONE_WAY = 10_000
TREATMENTS_IN_BLOCKS = 1_000
FACTORS = 6
COVARIATES = 100
# The limit on the combinations of several factors. In a design with rows and columns, it also
# limits the number of levels of the smaller of the two.
CELLS = 1_000
# Twice a midrank is a whole number, and float64 represents whole numbers exactly below 2**53.
OBSERVATIONS = 10**15

ORDER = 50
DEGREE = 50
# The limit on the rows (treatments x scores) of a covariance matrix that must be stored in full,
# because it is not a Kronecker product.
COVARIANCE_SIDE = 4_000
TABLE_CELLS = 50_000_000
# The limit on ballots x items, and on counted blocks x treatments. It is needed because each of
# those blocks is stored separately.
RANKED_CELLS = 20_000_000

RESAMPLES = 10**9
SHUFFLED_OBSERVATIONS = 50_000_000
# The limit on the observations in one simulated study of a power calculation.
SIMULATED_OBSERVATIONS = 100_000
PAIRS = 2_000_000
# The limit on pairs of treatments, if each pair is ranked or estimated separately.
PAIRS_ALONE = 100_000
TREATMENTS_PLOTTED = 200
# The limit on the cells in all the tables of a Word report. A cell takes about 200 bytes before the
# file is compressed.
WORD_CELLS = 5_000_000

WORKBOOK_BYTES = 2**30
WORKBOOK_CELLS = 50_000_000
# The limit on the cells of a sheet, counted up to the farthest one, if fewer than a twentieth of
# them are filled.
SPARSE_SHEET_CELLS = 1_000_000
# The limits on the uncompressed size of an R file, and on its objects. Each string is one object.
R_BYTES = 2**30
R_OBJECTS = 5_000_000
# The limit on the distinct rows that are collected from a lazy frame.
LAZY_ROWS = 5_000_000

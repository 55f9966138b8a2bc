"""Every limit on the size of a job. vignettes/reference/limits.md explains them."""

FORMULA_LENGTH = 100_000
FORMULA_NESTING = 30
FORMULA_OPERATORS = 100

TREATMENTS_ONE_WAY = 10_000
TREATMENTS_IN_BLOCKS = 1_000
FACTORS = 6
COVARIATES = 100
# The combinations of several factors, and the levels of the smaller of rows and columns.
CELLS = 1_000
# Doubled midranks stay exact in float64 below 2**53.
OBSERVATIONS = 10**15

ORDER = 50
DEGREE = 50
# The side of a covariance matrix that is no Kronecker product: treatments x scores.
COVARIANCE_SIDE = 4_000
TABLE_CELLS = 50_000_000
# Ballots x items, or counted blocks x treatments. Each block is laid out by itself.
RANKED_CELLS = 20_000_000

RESAMPLES = 10**9
SHUFFLED_OBSERVATIONS = 50_000_000
# In one simulated study, for its power.
SIMULATED_OBSERVATIONS = 100_000
PAIRS = 2_000_000
# Pairs of treatments that are each ranked or estimated alone.
PAIRS_ALONE = 100_000
TREATMENTS_PLOTTED = 200
# In all the tables of a Word report. A cell takes about 200 bytes before it is packed.
WORD_CELLS = 5_000_000

WORKBOOK_BYTES = 2**30
WORKBOOK_CELLS = 50_000_000
# The cells up to the farthest, in a sheet of which under a twentieth is filled.
SPARSE_SHEET_CELLS = 1_000_000
# An R file, unpacked; and its objects, of which each text is one.
R_BYTES = 2**30
R_OBJECTS = 5_000_000
# The distinct rows that are collected from a lazy frame.
LAZY_ROWS = 5_000_000

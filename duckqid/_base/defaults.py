"""The defaults and choices that Python and the command share. A test holds the macros to them."""

from typing import Literal

# Of each set of choices, the first is the default.
Nulls = Literal["equal", "distinct"]
RiskNulls = Literal[Nulls, "wildcard"]
Sampling = Literal["rows", "pairs"]
Ratio = Literal["separation", "distinction"]
RecodingMethod = Literal["global", "local", "microaggregation"]

EPSILON = 0.001
DELTA = 0.01
ALPHA = 0.01
TOLERANCE = 0.1
THRESHOLD = 0.2  # a row is at risk in a group of fewer than 5
RANK_SIZE = 3
RANK_TOP = 20
MAX_GROUPS = 100  # that `duplicates` shows
MAX_ROWS = 100  # that `risky_rows` shows
MAX_SETS = 100_000  # that a listing holds
TIMEOUT = 60.0  # seconds
REPORT_K = 5
RELEASE_K = 5
MAX_SUPPRESSED = 0.05  # of the rows

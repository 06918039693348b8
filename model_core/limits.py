"""Sizes past which a scenario is refused, because it would exhaust memory or never end."""

FAULTS = 200  # listed in one answer
DEPTH = 64  # levels of nesting, in a document or a formula
VALUES = 2_000_000  # values in a document, with YAML aliases expanded
FORMULA_LENGTH = 10_000  # characters
GRAPH_NODES = 200_000  # distinct operations in all formulas, over all strategies
STRATEGIES = 200
STATES = 1_000
CYCLES = 40_000
DRAWS = 10_000_000
WTP_VALUES = 1_000
BASE_CASE_ROWS = 5_000_000  # rows in the base-case tables
BASE_CASE_OPERATIONS = 20_000_000_000
MEMORY_BYTES = 2 * 2**30  # estimated, for one shard or the merge
MAGNITUDE = 1e100  # of a result: sums, squares and net benefits of such numbers stay finite

"""Every size limit, in one place. docs/limits.md lists them for users."""

FILE_BYTES = 64 << 20
"""Reading takes many times a file's size in memory."""
NESTING = 10_000
"""Brackets. More than any person or sane generator writes."""
EXPANSION_STEPS = 1_000_000
"""Names and operators that the ranges and functions of a spec spell out: a few seconds of reading."""
EXPANSION_DEPTH = 50
"""Ranges and calls of a spec's own functions inside each other. Each level takes some of Python's stack."""
WORD_BITS = 4096
"""Of a declared word. A value computed on the way may be three times as wide."""
VALUE_BITS = 3 * WORD_BITS
DOMAIN_VALUES = 1024
"""Of a one-hot or order domain."""
TABLE_ENTRIES = 1 << 20
"""The difference table of a 10-bit S-box."""
VARIABLES = 1_000_000
"""Each has a name and a gate, which must fit in memory beside the formula."""
VARIABLE_NUMBER = 2**31 - 1
"""SAT solvers hold a literal in 32 bits."""
GATES = 2_000_000
"""Each is a few Python objects, so many more would take gigabytes."""
PART_CLAUSES = 5_000_000
"""Of one count or all-different. Many more would take gigabytes, as Python lists."""
DIAGRAM_EDGES = 1_000_000
"""Of a table of tuples or an automaton, before equal nodes are merged. Each takes a gate or two."""
DECIMAL_DIGITS = 4000
"""Python refuses to read many more."""
SMT_VALUE_DIGITS = 100_000
"""Of a bit-vector's value in decimal. Reading one is quadratic in them."""
SMT_TOKENS, SMT_TERMS = 10_000_000, 1_000_000
"""Of a script. Terms are counted once each, after its functions are spelled out."""
SMT_BITS = 100_000_000
"""Of all its terms, and apart from that of the rows of all its products and divisions. Bits that fold away
make no gate, so this bounds the time to read."""
ENUMERATED_BITS = 24
"""Inputs of a Python function that optic calls on every valuation."""

PART_VARIABLES = 2000
"""Of one independent part, for synthesis and grading."""
BDD_NODES = 300_000
"""Of one function. A larger one has too many primes, and takes many seconds to find that out."""
VALUATION_NODES = 2_000_000
"""Of a set of partial valuations."""
SLICED_VARIABLES = 20_000
"""Of a constraint that is cut into slices. BDD operations recurse as deep as there are variables."""
CUT_STATES = 1000
"""Of one cut. Each takes about ten clauses, and checking a slice is quadratic in them."""
PRIMES = 1_000_000
"""Of one part. The index of rows is quadratic in them."""
MEMORY_BYTES = 3584 << 20
"""Of one worker process."""

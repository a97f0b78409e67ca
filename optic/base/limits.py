"""Every size limit, in one place. docs/reference/limits.md lists them for users."""

FILE_BYTES = 64 << 20
"""The size of an input file. Reading takes many times that much memory."""
NESTING = 10_000
"""The depth of nested brackets. It is more than any person or reasonable generator writes."""
EXPANSION_STEPS = 1_000_000
"""The names and operators that a spec's ranges and functions expand to: a few seconds of reading."""
EXPANSION_DEPTH = 50
"""The depth of nested ranges and calls of a spec's functions. Each level takes some of Python's stack."""
WORD_BITS = 4096
"""The width of a declared word. An intermediate value may be three times as wide."""
VALUE_BITS = 3 * WORD_BITS
DOMAIN_VALUES = 1024
"""The values of an integer in the one-hot encoding, whose clauses grow with the square of that."""
ORDER_VALUES = 100_000
"""The values of an integer in the order encoding. It is enough for the seconds of a day."""
TABLE_ENTRIES = 1 << 20
"""The entries of a lookup table. It is enough for the difference table of a 10-bit S-box."""
VARIABLES = 1_000_000
"""The variables of a constraint. Each has a name and a gate, which must fit in memory beside the formula."""
VARIABLE_NUMBER = 2**31 - 1
"""The highest number of a variable. SAT solvers hold a literal in 32 bits."""
GATES = 2_000_000
"""The gates of a circuit. Each is a few Python objects, so many more would take gigabytes."""
SUBCONSTRAINT_CLAUSES = 5_000_000
"""The clauses of one cardinality or all-different constraint. Many more would take gigabytes as lists."""
DIAGRAM_EDGES = 1_000_000
"""The edges in the decision diagram of a table of tuples or an automaton, before equal nodes are merged.

Each takes a gate or two.
"""
DECIMAL_DIGITS = 4000
"""The digits of a decimal number. Python refuses to read many more."""
SMT_VALUE_DIGITS = 100_000
"""The digits of a bit-vector's value in decimal. The time to read a value is quadratic in them."""
SMT_TOKENS, SMT_TERMS = 10_000_000, 1_000_000
"""The tokens and the distinct terms of an SMT-LIB script. Terms are counted after functions are expanded."""
SMT_BITS = 100_000_000
"""The bits of all terms of a script, and separately those of the rows of all its products and divisions.

Bits that fold to constants make no gate, so the limit on gates would not bound the time to read.
"""
ENUMERATED_BITS = 24
"""The input bits of a Python function that optic calls on every valuation."""

COMPONENT_VARIABLES = 2000
"""The variables of one independent component, for synthesis and grading."""
BDD_NODES = 300_000
"""The nodes of one function's BDD. A larger one has too many primes, and finding that out takes long."""
VALUATION_NODES = 2_000_000
"""The BDD nodes of a set of partial valuations."""
SLICED_VARIABLES = 20_000
"""The variables of a constraint that is cut into slices. BDD operations recurse once for each variable."""
CUT_STATES = 1000
"""The states at one cut of a BDD. Each takes about ten clauses, and checking a slice is quadratic in them."""
PRIMES = 1_000_000
"""The primes of one independent component. The index of the hard clauses is quadratic in them."""
MEMORY_BYTES = 3584 << 20
"""The memory of one worker process."""

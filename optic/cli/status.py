"""The exit statuses. docs/reference/commands.md lists them for users."""

import enum

OK = 0
CHECK_FAILED = 1
BAD_INPUT = 2
LIMIT = 3
BUG = 70
INTERRUPTED = 130
BROKEN_PIPE = 141


class Answer(enum.IntEnum):
    """The exit statuses of the competitions. They are used even if SIGTERM has ended the search."""

    UNKNOWN = 0
    SATISFIABLE = 10
    UNSATISFIABLE = 20
    OPTIMAL = 30

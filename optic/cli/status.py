"""The exit statuses. docs/commands.md lists them for users."""

OK = 0
CHECK_FAILED = 1
BAD_INPUT = 2
LIMIT = 3
BUG = 70
INTERRUPTED = 130
BROKEN_PIPE = 141

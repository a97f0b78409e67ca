"""From single functions to a whole request: independent parts, kept clauses and don't-cares."""

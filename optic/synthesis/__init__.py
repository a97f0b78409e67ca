"""From a constraint to its smallest encoding."""

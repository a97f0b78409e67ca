"""The Pareto front of size against quality."""

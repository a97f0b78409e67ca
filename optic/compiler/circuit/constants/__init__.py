"""Multiplication by a constant, as few shifts and additions as possible."""

"""Tests on the Python values that callers pass."""


def is_truth_value(value: object) -> bool:
    """Whether it is a bool, of Python's or of NumPy's."""
    return isinstance(value, bool) or (
        getattr(value, "shape", None) == () and str(getattr(value, "dtype", "")) == "bool"
    )

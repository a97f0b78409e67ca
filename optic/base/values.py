"""Tests on the Python values that callers pass."""


def is_truth_value(value: object) -> bool:
    """Whether `value` is a bool of Python or of NumPy."""
    return isinstance(value, bool) or (
        getattr(value, "shape", None) == () and str(getattr(value, "dtype", "")) == "bool"
    )

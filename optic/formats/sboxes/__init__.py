"""From the values of an S-box to a spec."""

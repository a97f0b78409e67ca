"""Numbers as wires, and the arithmetic on them that specs and a `Builder` share."""

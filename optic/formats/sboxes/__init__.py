"""Turns the values of an S-box into a spec of the S-box or of one of its tables, such as the DDT.

`pasted.py` reads a list of the values, and calls `paired.py` if they are printed beside their inputs.
`writing.py` writes the spec, with the weight bits of `weights.py`. Start with `spec` in `writing.py`.
"""

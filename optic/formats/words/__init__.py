"""Integers as vectors of wires, and the arithmetic on them that specs, SMT-LIB and `Builder` share.

A *word* is an unsigned integer of a fixed width. Start with `numbers.py`, and then read `arithmetic.py`.

| file | what it holds |
|---|---|
| `numbers.py` | `Number`: the bits of an integer, and its range |
| `domains.py` | new words, and integer variables in the binary, one-hot and order encodings |
| `arithmetic.py` | `Arithmetic`: the operations on numbers, none of which overflows |
| `sums.py` | symbolic sums, which can become cardinality or pseudo-Boolean constraints |
| `lazy.py` | the wires of a number's values or bits, made when they are first read |
| `rearranging.py` | rotation, concatenation and widening |
| `vectors.py` | operations at a fixed width, with SMT-LIB's arithmetic modulo a power of two |
"""

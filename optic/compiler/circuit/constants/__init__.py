"""Multiplication by a constant, with as few shifts and additions as possible.

Start reading at `recipes.py`. It takes its optimal recipes from a search that `exhaustive_search.py`
drives and whose inner loops are in `kernel.py`.
"""

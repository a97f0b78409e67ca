"""The method of Ehlers and Palau Romero (SAT 2018), section 4, for one function at one quality.

Start with `lazy_loop.py`. The subfolders build on it: `assembly` puts a constraint's independent parts
together, `auxiliaries` adds variables, and `frontier` covers every quality at once.
"""

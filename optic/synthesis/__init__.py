"""The method of Ehlers and Palau Romero (SAT 2018), section 4, for one function at one quality.

Start with `lazy_loop.py`. Two things build on it: `assembly/` puts a constraint's independent parts
together, and `frontier.py` covers every quality at once.
"""

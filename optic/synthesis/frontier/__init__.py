"""`optic.frontier`: the Pareto front of an encoding's size against its quality.

`pareto.py` has the public function and its result. It runs the job of `frontier/jobs.py` in a worker, where
`frontier/quality_grid.py` does the search; start reading there. `display.py` and `plot.py` show the result.
"""

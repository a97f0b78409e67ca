"""The work of `optic batch`: many constraints at many qualities, into a folder that a later run resumes.

Start with `batch.py`, which plans the jobs, runs them locally and collects their results. `jobs.py` defines
and executes one job, `folder.py` stores the results, and `cluster.py` runs the jobs on Dask.
"""

"""Worker processes, which run the jobs so that a time limit, Ctrl-C or a memory limit can always end them.

Start with `supervisor.py`.

| file | what it does |
|---|---|
| `supervisor.py` | in the caller: runs a job in a worker, and keeps its last result |
| `pool.py` | in the caller: starts, reuses and kills workers, and talks to them |
| `processes.py` | starts and ends processes on each platform |
| `worker.py` | in the worker: runs jobs, and sends back their messages |
| `memory.py` | sets the worker's memory limit, and recognizes that it was reached |
| `mailbox.py` | in the caller: merges the messages of several workers |
| `cluster.py` | runs functions on a Dask cluster, whose workers then start workers of these |
| `failures.py` | decides whether a job failed because of bad input, a limit or a bug |
"""

"""The quality tester, as the worker process runs it. Each job adds what it finds to what is known.

| to | by |
|---|---|
| refute | `probe_briefly`, whose finds `evidence` shrinks to witnesses |
| prove | `shape`, with `horn` and `tree`; `query`; `exact`, which also refutes and measures |
| compare with a constraint | `exact`; `equivalence`, with `sweeping` |
| put in figures | `walks`; `exact` |
"""

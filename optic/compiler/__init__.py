"""The compiler: it turns a circuit of any size into a CNF, without minimizing the CNF as a whole.

The CNF is put together from gadgets, which are small CNFs that are synthesized once and then copied. A
subconstraint such as a cardinality constraint (a count) or a pseudo-Boolean constraint (a weighted sum) can
get one encoding of its own. Start reading at `builder.py` for the public interface, and at `driver.py` for
the steps.

| step | files |
|---|---|
| the caller declares variables and builds terms | `builder.py`, `terms.py`, `arguments.py`, `arrays.py` |
| one object holds the variables, the constraints and the CNF | `compilation.py` |
| operators become gates, in the shapes that suit a CNF | `circuit/` |
| each constraint is planned and then emitted | `driver.py` |
| **plan**: choose each gate's encoding, and leave the CNF as it is | `planning/`; for circuits, `mapping/` |
| **emit**: append the plan's clauses to the CNF | `emit.py`, `sum_writing.py`, `clause_log.py` |
| report the size and the quality, and write the CNF | `report.py`, `parts.py`, `output.py` |
| solve, enumerate and optimize | `solving/` |

All state only grows, so `journal.py` can undo a call that fails. `competing.py` offers the compiler's CNF to
synthesis, as an alternative to its own results.
"""

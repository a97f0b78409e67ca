"""Compiles every kernel for the baseline processor, into the optic package that Python finds.

`build-wheel` runs this on a copy of the package.
"""

import os

from optic.base.kernels.jobs import object_code
from optic.base.kernels.processor import this_processor
from optic.base.kernels.storage import ShippedFile
from optic.cli.prepare import KERNELS


def main() -> None:
    processor = this_processor()
    if processor.baseline is None:
        raise SystemExit("this processor has no baseline, so a wheel with kernels cannot be built here")
    # Numba optimizes for the processor that these name, and reads them as it is loaded.
    os.environ.update(NUMBA_CPU_NAME=processor.baseline.name, NUMBA_CPU_FEATURES="")
    os.environ.pop("NUMBA_DISABLE_JIT", None)
    for kernel in KERNELS:
        ShippedFile(kernel).write(object_code(kernel, processor.baseline_target()))


if __name__ == "__main__":
    main()

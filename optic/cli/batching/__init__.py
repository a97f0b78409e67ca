"""Many constraints at many qualities, into a folder that a later run can resume."""

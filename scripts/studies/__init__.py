"""The papers' case studies. Run one with `scripts/study NAME [--full]`."""

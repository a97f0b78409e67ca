"""The quality tester, as the worker process runs it."""

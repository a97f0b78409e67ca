"""Processes, time and memory: the worker, its supervisor, and what is kept on disk between runs."""

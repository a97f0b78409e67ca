"""The quality tester, and the exact check that every result passes."""

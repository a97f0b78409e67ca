"""Constraints of any width, built from small synthesized gadgets. The synthesizer knows nothing of this."""

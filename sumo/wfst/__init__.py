"""Weighted finite-state machines. Knows nothing of documents or scripts."""

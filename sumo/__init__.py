"""Segment and analyse text at several levels with weighted finite-state rules."""

__version__ = "0.1.0"

"""Segment and analyse text at several levels with weighted finite-state rules."""

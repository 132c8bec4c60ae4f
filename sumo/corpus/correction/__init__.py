"""Correcting an analysis, and keeping the corrected sentences."""

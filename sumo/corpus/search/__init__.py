"""Searches analysed texts for patterns, and reports the matches."""

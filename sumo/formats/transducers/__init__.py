"""Reads the transducers that foma, HFST and Apertium's lttoolbox write."""

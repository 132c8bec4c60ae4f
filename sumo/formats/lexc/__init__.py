"""Reads lexicons in Xerox's lexc format, as foma and HFST do."""

from sumo.formats.lexc.lexc_compiler import read_lexc

__all__ = ["read_lexc"]

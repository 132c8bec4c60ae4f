"""Structures (Quint 2002): levels that may be cyclic, with explicit relations between them."""

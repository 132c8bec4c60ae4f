"""Compiles rewrite rules, with their contexts and directions, to transducers."""

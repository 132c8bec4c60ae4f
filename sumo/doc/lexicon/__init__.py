"""Lexicons, and the ways in which their spellings are compared with a text."""

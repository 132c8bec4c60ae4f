"""Finds traps: parts of a script that are legal, but probably do not mean what their writer meant.

`punctuation` and `bare_names` look at one statement at a time. `level_flow` follows the whole
script to learn which items reach each pattern. A trap is only a warning, and changes no result.
"""

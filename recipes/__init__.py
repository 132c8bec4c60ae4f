"""Rebuilds the shipped weights and tables from public corpora: `python -m recipes --help`."""

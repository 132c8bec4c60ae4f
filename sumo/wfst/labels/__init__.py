"""Arc labels: sets of symbols, described by their names, attributes and Unicode properties."""

"""The rule engine: applies an identification grammar to an item graph."""

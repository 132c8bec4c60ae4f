"""Runs automata over items, classifying each distinct item once."""

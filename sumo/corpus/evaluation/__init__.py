"""Scores an analyzer against gold sentences, and runs the tests written in its script."""

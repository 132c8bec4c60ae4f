"""Lets a top-level statement reuse what it built in an earlier run, if it reads the same things."""

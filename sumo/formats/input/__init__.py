"""Readers: from the files that users bring to chunks of text."""

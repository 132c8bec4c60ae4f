"""Drawings, explanations and the web page. All of them read the record of a real run."""

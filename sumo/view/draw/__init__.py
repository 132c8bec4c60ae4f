"""Drawings of documents and machines."""

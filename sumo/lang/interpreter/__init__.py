"""Evaluates syntax trees: values, types, scopes, expressions, statements and patterns."""

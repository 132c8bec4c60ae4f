"""Explanations: why each reading was made, removed or chosen."""

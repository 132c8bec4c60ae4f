"""The streams of VISL CG-3 and Apertium, which give each token with all its readings."""

"""Decides whether two machines give every pair of strings the same weight."""

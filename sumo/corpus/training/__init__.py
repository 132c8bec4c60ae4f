"""Learns weights from gold sentences."""

"""Finite-element fatigue post-processor."""

"""Criteria at a single point, and against the results of fatigue tests."""

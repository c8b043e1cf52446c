"""Ansys result files, listings and exports."""

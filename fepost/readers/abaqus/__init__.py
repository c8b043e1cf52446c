"""Abaqus: results files, field reports, input files and output databases."""

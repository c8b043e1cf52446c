"""Compiled numerical kernels. They know arrays only."""

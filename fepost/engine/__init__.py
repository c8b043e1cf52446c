"""Evaluates criteria at sites: it studies the loads once, and picks the fastest exact route for them."""

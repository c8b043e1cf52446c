"""The one model type that every reader returns, and the geometry that goes with it."""

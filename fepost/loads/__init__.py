"""Load histories: their types and the files that hold them."""

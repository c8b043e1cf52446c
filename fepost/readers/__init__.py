"""One module or folder for each result format. `registry.read` picks among them."""

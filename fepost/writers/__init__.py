"""Result fields in the formats of other programs. `registry.export` finds the writer."""

"""A job: its schema, and the run that joins readers, loads, materials, the engine and the result files."""

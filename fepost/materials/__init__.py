"""S-N curves, materials, strength factors, and curves fitted to test results."""

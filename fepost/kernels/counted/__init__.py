"""Many cycles: rainflow counting, damage sums, and the plane of most damage."""

"""Plans, and further rounds of review."""

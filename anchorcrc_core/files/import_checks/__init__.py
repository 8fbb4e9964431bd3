"""Signs that records were not read, or not sampled, as the analysis takes them."""

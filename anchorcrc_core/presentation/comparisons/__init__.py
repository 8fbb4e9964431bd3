"""Groups and periods against each other."""

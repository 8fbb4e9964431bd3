"""Files that are copied into the bundle."""

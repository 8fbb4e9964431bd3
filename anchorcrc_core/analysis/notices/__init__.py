"""When a result gets which warning."""

"""The router, the shared state and the shared widgets."""

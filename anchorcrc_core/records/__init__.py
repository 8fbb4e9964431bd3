"""From record-level files to the six counts. Messages name rows, never IDs."""

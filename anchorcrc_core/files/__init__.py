"""Users' files: read into counts, and written without harm. Messages name rows, never IDs."""

"""Finished sections, drawn for each medium. Nothing here recomputes an estimate."""

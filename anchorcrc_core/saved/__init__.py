"""Saved analyses and links. Both hold inputs only, and are validated in full on opening."""

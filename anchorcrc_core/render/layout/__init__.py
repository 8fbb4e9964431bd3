"""What every export shares: its contents, and where text and shapes go."""

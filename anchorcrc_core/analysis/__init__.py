"""From counts to finished results: plain numbers, with None for what cannot be estimated."""

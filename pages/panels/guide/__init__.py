"""The Guide page's panels."""

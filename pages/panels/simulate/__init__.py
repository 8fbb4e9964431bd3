"""The Simulate page's panels."""

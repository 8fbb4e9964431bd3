"""The Robustness page's panels."""

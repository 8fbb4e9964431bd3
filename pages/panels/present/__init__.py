"""The Present page's panels."""

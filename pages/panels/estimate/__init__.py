"""The Estimate page's panels."""

"""Repeated sampling from a registry whose true count is known."""

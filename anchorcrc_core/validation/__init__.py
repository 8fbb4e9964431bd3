"""The audits: they measure the very code that users run."""

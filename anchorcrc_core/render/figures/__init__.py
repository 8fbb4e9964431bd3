"""Plotly figures of finished results."""

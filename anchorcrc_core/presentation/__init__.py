"""Finished results as words, tables and chart data, shared by pages, reports and the terminal."""

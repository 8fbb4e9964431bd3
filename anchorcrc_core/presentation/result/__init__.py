"""One result, in words, tables and charts."""

"""What sections are made of: blocks, tables, charts, numbers and colours."""

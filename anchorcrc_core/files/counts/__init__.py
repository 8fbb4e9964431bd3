"""Files with a row for each table or tier."""

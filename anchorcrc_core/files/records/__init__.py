"""Files with a row for each person, counted into tables."""

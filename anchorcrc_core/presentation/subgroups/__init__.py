"""A result by sex, age and other columns, and standardised for age."""

"""The formulas, each written once, on arrays of tables. NaN marks what cannot be estimated."""

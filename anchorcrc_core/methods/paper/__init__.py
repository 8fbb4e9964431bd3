"""The formulas of Ge et al., on arrays of six cells."""

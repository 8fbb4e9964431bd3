"""Formulas for a review that errs, and the guaranteed interval. All are this project's additions."""

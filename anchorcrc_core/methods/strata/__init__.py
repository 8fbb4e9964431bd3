"""Formulas on any list of strata. All are this project's additions."""

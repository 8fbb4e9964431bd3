"""Loading record files, for Estimate and Review alike."""

"""From a list of IDs to a sample, its worksheet and the record of its draw."""

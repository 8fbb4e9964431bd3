"""A review: how far it has got, how its readers agree, and when it may stop."""

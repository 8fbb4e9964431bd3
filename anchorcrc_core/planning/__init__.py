"""Planning a study: how many charts to review, and which."""

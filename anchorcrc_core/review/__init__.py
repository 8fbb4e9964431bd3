"""The charts' way out to their reviewers as worksheets, and back."""

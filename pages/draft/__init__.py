"""The study being worked on, which every page reads and edits."""

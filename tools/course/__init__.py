"""Build the assignments, and grade what students hand in."""

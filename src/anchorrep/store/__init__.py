"""What lies under the results folder, and how it is written and read."""

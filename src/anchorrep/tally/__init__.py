"""The tally stage: from every tissue's lists to their tables. docs/statistics.md defines each number."""

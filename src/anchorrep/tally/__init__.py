"""The tally stage: from every tissue's lists to the tables. docs/statistics.md defines each number."""

from anchorrep.tally.write import write_tables

__all__ = ["write_tables"]

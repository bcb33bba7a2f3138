"""The report stage: from the tables to the figures, the page and a summary."""

from anchorrep.report.findings import summary
from anchorrep.report.write import write_report

__all__ = ["summary", "write_report"]

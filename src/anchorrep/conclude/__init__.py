"""The few tables that see both analyses, or that wait for all that ran."""

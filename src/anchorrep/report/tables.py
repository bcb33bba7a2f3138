"""Figures that follow the manual of version 0.2 import `Tables` from here."""

from anchorrep.tables.finished import Tables

__all__ = ["Tables"]

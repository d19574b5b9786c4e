"""The names that the app and the reports take from here."""

from grouping.planning.drafts.days import Days
from grouping.planning.kinds import days_of

__all__ = ["Days", "days_of"]

"""The names that the app and the reports take from here."""

from grouping.planning.drafts.draft import Draft, key_of

__all__ = ["Draft", "key_of"]

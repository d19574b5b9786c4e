"""The step Rules: the settings of an instance as forms."""

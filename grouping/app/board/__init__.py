"""The steps that show a plan, change it by hand, issue it and tick it off.

The components in `js/` draw what they are sent, and send back what the planner asks for.
"""

"""A calendar instance as arrays: one graph per activity, which the model and the searches read.

Times are whole seconds from 00:00 on the start date. A "day" indexes the working days.
"""

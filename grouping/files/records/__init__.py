"""The record in a spreadsheet: its own form, a work-order export, or a filled-in work list."""

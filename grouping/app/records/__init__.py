"""The step Record: what happened, and how well the due dates were kept."""

"""Group preventive maintenance into shared stops."""

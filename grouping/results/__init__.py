"""What a plan achieves: its score, indicators and tables."""

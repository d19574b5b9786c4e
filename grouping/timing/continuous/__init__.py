"""The paper's time: one line that runs round the clock."""

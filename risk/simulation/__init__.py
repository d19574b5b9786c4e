"""One compiled engine that simulates a series line under any maintenance schedule."""

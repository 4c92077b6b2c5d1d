"""One solve, from the instance to the result."""

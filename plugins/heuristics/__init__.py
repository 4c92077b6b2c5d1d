"""Tour finders."""

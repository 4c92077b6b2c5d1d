"""Cut families."""

"""Node rules and bucket rules."""

"""Finding, making and calling plugins."""

"""Settings: which plugins run, in what order, with what options."""

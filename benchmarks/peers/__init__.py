"""Other solvers, each modelled as its own documentation recommends."""

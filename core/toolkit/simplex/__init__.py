"""The simplex method, for the sparse programmes of a cutting-plane loop."""

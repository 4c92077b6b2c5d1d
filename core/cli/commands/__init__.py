"""The commands. Each module here adds its own through ``register(app)``, and imports heavy things late."""

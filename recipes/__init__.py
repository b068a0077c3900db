"""The recipes for the bundled weights. They run in a clone, and are not in the wheel."""

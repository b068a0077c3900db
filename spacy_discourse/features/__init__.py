"""Read from a `Doc` what the models learn from: layout, syntax and cue words."""

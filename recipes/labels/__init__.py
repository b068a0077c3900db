"""Raw text, and the labels that a teacher gives it."""

"""Raw text, and the labels that teachers gave it. README.md describes both."""

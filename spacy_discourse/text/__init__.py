"""Read the layout of users' text before any model runs: paragraphs, lines and sentence ends."""

"""What a tree is for: chunks, summaries, queries, scores and pictures."""

"""Use discourse trees: chunk, summarise, query, score and draw parsed documents."""

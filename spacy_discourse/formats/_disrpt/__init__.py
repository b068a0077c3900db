"""Read and write the files of the DISRPT shared task: .tok, .conllu and .rels."""

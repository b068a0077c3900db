"""The work behind `spacy-discourse parse`.

One process reads and writes, in the order of the input (`job`, `outputs`). Chunks of documents
go to a `worker` in the same process, in others, or on a Dask cluster (`pools`).
"""

"""Adapters that make `chunk` a text splitter of LangChain or LlamaIndex."""

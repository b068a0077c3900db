"""The greedy CRF parser of Feng and Hirst (2014)."""

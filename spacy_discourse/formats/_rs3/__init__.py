"""Read and write the XML files of RSTTool and rstWeb: rs3, and rs4 with signals."""

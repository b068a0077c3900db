"""What the models read from a `Doc`: layout, syntax and lexical cues."""

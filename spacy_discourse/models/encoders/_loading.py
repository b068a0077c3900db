from ._frozen import open_encoder  # noqa: F401

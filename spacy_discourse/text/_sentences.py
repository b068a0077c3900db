"""The punctuation that ends a sentence."""

#: The full stops, and the quotes and brackets after one, that trained models' features count.
#: A saved model depends on both, so further marks go into `STOPS` and `_CLOSERS`.
MODEL_STOPS = (*".!?…。！？؟।",)
MODEL_CLOSERS = "\"'”’»«“)]}）」』】*_ "

#: With those of Urdu, Sanskrit verse, Armenian, Ethiopic, Burmese, Khmer and half-width Japanese.
STOPS = (*MODEL_STOPS, *"۔॥։።፧။។｡")
_CLOSERS = MODEL_CLOSERS + "‘\t\r\n"


def ends_sentence(text: str) -> bool:
    """Whether the text ends with a full stop, apart from closing quotes and brackets."""
    return text.rstrip(_CLOSERS).endswith(STOPS)

"""Put who says an EDU, and when, into words."""

from ..text.speech import Speech


def describe_speech(speech: Speech) -> str:
    """Such as "Ana, 0:05–0:09". Empty if nothing is known."""
    times = "–".join(_clock(time) for time in speech[1:] if time is not None)
    return ", ".join(filter(None, (speech.speaker, times)))


def _clock(time: float) -> str:
    minutes, seconds = divmod(int(time), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"

"""The web server, from the extra `serve`: a JSON API, a page to try the parser, and an editor."""

from ._app import create_app, listen, run
from ._guard import is_loopback
from ._worker import Worker, note

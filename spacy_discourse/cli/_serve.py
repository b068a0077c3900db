"""The `serve` command."""

import os
import secrets
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from ..errors import DiscourseError
from ._shared import Encoding, Fields, Pipeline, Sheet, say


def serve(
    folder: Annotated[Path | None, typer.Argument(help="Texts or trees to edit.")] = None,
    *,
    host: Annotated[str, "ADDRESS", "On any but loopback, clients need a token."] = "127.0.0.1",
    port: Annotated[int, "N", "0 takes a free one."] = 8000,
    pipeline: Pipeline,
    relations: Annotated[Path | None, "FILE", "The relations that the editor offers."] = None,
    format: Annotated[
        str | None, typer.Option("--from", metavar="FORMAT", help="The format to edit in FOLDER.")
    ] = None,
    encoding: Encoding = None,
    text_column: Annotated[str | None, "NAME", "The column of a sheet that has the text."] = None,
    sheet: Sheet = None,
    fields: Fields = None,
) -> None:
    """Try the parser in a browser, call it over HTTP, or correct a folder's trees."""
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise DiscourseError("serve needs its extra: pip install 'spacy-discourse[serve]'")
    if folder and not folder.is_dir():
        raise DiscourseError(f"{folder}: no such folder; to try one file, drop it on the page")
    from .. import server
    from ..formats import read_inventory
    from ..jobs import Inputs

    offered = read_inventory(relations) if relations else None
    options = format, encoding, (), text_column, sheet, fields
    documents = Inputs([folder], server.note, *options) if folder else None
    with server.listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        own = os.environ.get("SPACY_DISCOURSE_TOKEN")  # which is kept out of the log
        made = None if own or server.is_loopback(address) else secrets.token_urlsafe()
        app = server.create_app(server.Worker(pipeline.settings()), documents, offered, own or made)
        url = f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"
        say(f"Open {url}{f'?token={made}' if made else ''} in a browser. Ctrl-C stops the server.")
        server.run(app, listener)

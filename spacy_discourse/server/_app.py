"""Put the routes, the pages and the guard together, and run them with uvicorn."""

import socket
from importlib.metadata import version
from pathlib import Path

import uvicorn
import yaml
from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError

from ..drawing import fill, script, styles
from ..errors import DiscourseError
from ..formats import FORMATS, Inventory, dump
from ..jobs import Inputs
from ._api import Api
from ._editor import Editor
from ._folder import Folder
from ._guard import Guard
from ._viewer import TABLE_FORMATS, TREE_FORMATS, Viewer
from ._worker import Worker

_HERE, _JSON = Path(__file__).parent, "application/json"
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".json": _JSON}


def create_app(
    worker: Worker, folder: Inputs | None, relations: Inventory | None, token: str | None
) -> FastAPI:
    # FastAPI's own documentation pages load scripts from elsewhere, and its telemetry may log text.
    silent: dict = dict.fromkeys(("tracing", "metrics", "logs", "auto_configure"), False)
    app = FastAPI(openapi_url=None, telemetry=silent)  # type: ignore[arg-type]
    app.add_middleware(Guard, token=token)
    for refusal in (DiscourseError, RequestValidationError, 400):
        app.add_exception_handler(refusal, _refuse)
    api, viewer = Api(worker), Viewer(worker, relations or worker.relations)
    app.post("/api/parse")(api.parse)
    app.post("/api/extract")(api.extract)
    calls: list = [viewer.read, viewer.show, viewer.download]
    if folder:
        editor = Editor(worker, Folder(folder), relations)
        calls += [editor.listing, editor.open, editor.edit]
    for call in calls:
        app.post(f"/app/{call.__name__}")(worker.endpoint(call))

    files = {file.name: file.read_text("utf-8") for file in _HERE.glob("static/*.*")}
    files["openapi.json"] = dump(yaml.safe_load((_HERE / "openapi.yaml").read_bytes()))
    files |= {"drawing.js": script(), "drawing.css": styles()}
    choices = {"formats": FORMATS, "trees": TREE_FORMATS, "tables": TABLE_FORMATS}
    pages = {"": "list", "edit": "edit", "try": "try"} if folder else {"": "try"}
    files |= {path: fill(f"server/pages/{page}.html", **choices) for path, page in pages.items()}

    @app.get("/api/health")
    async def health() -> dict[str, str]:
        model = Path(worker.settings.model or "small").name
        return {"status": "ok", "version": version("spacy-discourse"), "model": model}

    @app.get("/")
    @app.get("/{name}")
    async def file(name: str = "") -> Response:
        if name not in files:
            raise HTTPException(404, "there is no such page; /openapi.json describes the API")
        return Response(files[name], media_type=_TYPES.get(Path(name).suffix, "text/html"))

    return app


def _refuse(_: Request, error: Exception) -> Response:
    """Name the cause in one line. FastAPI's own answer would repeat the whole input."""
    status = getattr(error, "status_code", 422)
    if not isinstance(error, RequestValidationError):
        cause = "the body cannot be read as JSON in UTF-8" if status == 400 else str(error)
    elif isinstance(error.body, bytes):
        cause = "send the body as JSON, with the header Content-Type: application/json"
    elif (first := error.errors()[0])["type"] == "json_invalid":
        cause = f"the body is not valid JSON: {first['ctx']['error']} (character {first['loc'][1]})"
    else:
        cause = f"{'.'.join(map(str, first['loc'])):.100}: {first['msg']}"
    return Response(dump({"detail": cause}), status, media_type=_JSON)


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        advice = "choose another --port or --host"
        raise DiscourseError(f"cannot listen on {host}, port {port} ({error}); {advice}") from None
    # Connections inherit this. Without it, each answer's body would wait 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def run(app: FastAPI, listener: socket.socket) -> None:
    # The access log would show the token, and the names of files.
    config = uvicorn.Config(app, log_level="warning", access_log=False, lifespan="off", ws="none")
    uvicorn.Server(config).run([listener])

import threading
from contextlib import ExitStack, contextmanager

import pytest


@pytest.fixture(scope="session")
def worker(syntax_name):
    pytest.importorskip("fastapi")
    from spacy_discourse.jobs import Settings
    from spacy_discourse.server import Worker

    return Worker(Settings(syntax=syntax_name))


@pytest.fixture(scope="session")
def running(worker):
    """Run a real server on 127.0.0.1 during a `with` block, which gets a client of it."""
    import httpx
    import uvicorn

    from spacy_discourse.jobs import Inputs
    from spacy_discourse.server import create_app, listen, note

    @contextmanager
    def running(folder=None, relations=None, token=None, port=0):
        app = create_app(worker, folder and Inputs([folder], note), relations, token)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off", ws="none"))
        with listen("127.0.0.1", port) as listener:
            url = f"http://127.0.0.1:{listener.getsockname()[1]}"
            thread = threading.Thread(target=server.run, args=([listener],))
            thread.start()
            try:
                with httpx.Client(
                    base_url=url, trust_env=False, timeout=60, verify=False
                ) as client:
                    client.get("/api/health")
                    yield client
            finally:
                server.should_exit = True
                thread.join()

    return running


@pytest.fixture(scope="module")
def client(running):
    with running() as client:
        yield client


@pytest.fixture
def serve(running):
    with ExitStack() as stack:
        yield lambda *args, **options: stack.enter_context(running(*args, **options))


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "texts"
    folder.mkdir()
    (folder / "pump.txt").write_text(
        "The pump failed because the pipe had frozen. We called a plumber, and he came at noon. "
        "He said that the valve was old."
    )
    (folder / "rain.txt").write_text("We stayed in because it rained.")
    return folder

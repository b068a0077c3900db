"""The `serve` command. It only ever listens on 127.0.0.1 here."""

import pytest
from typer.testing import CliRunner

from spacy_discourse.cli import app

pytest.importorskip("fastapi")
from spacy_discourse import server


@pytest.fixture
def command(worker, monkeypatch):
    """Run `serve` up to where it would answer. Give its result, and its app's token."""
    tokens = []
    monkeypatch.delenv("SPACY_DISCOURSE_TOKEN", raising=False)
    monkeypatch.setattr(server, "Worker", lambda _: worker)
    monkeypatch.setattr(server, "create_app", lambda *arguments: tokens.append(arguments[-1]))
    monkeypatch.setattr(server, "run", lambda *_: None)
    return lambda *more: (CliRunner().invoke(app, ["serve", "--port", "0", *more]), tokens)


def test_the_command_makes_a_token_for_any_address_but_loopback(command, monkeypatch):
    result, tokens = command()
    assert "http://127.0.0.1:" in result.output and tokens == [None]
    assert not any(map(server.is_loopback, ["0.0.0.0", "::", "192.0.2.1", "lab.example", ""]))
    monkeypatch.setattr(server, "is_loopback", lambda _: False)
    result, tokens = command()
    assert len(tokens[-1]) > 30 and f"?token={tokens[-1]}" in result.output
    monkeypatch.setenv("SPACY_DISCOURSE_TOKEN", "sesame")
    assert command()[1][-1] == "sesame"


def test_the_command_names_a_port_that_is_taken(command, client):
    result, _ = command("--port", str(client.base_url.port))
    assert result.exit_code == 1 and "choose another --port" in result.output


def test_the_command_takes_no_file_for_a_folder(command, folder):
    result, _ = command(str(folder / "rain.txt"))
    assert result.exit_code == 1 and "rain.txt: no such folder" in result.output

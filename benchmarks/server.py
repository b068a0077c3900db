"""Measure `spacy-discourse serve`: the time that it adds, its memory, and parsing again.

    python benchmarks/server.py [--requests 10000] [--syntax auto]

It starts a server of its own on 127.0.0.1. Needs the extra `serve`, and psutil.
"""

import argparse
import json
import random
import re
import statistics
import string
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

from _timing import PARSE, cpu_seconds, print_header, print_row, wall_seconds

SHORT = "The pump failed because the pipe had frozen. The mayor said that the bridge is safe."
CLIENTS, ROUNDS, EACH = 8, 7, 5


class Server:
    def __init__(self, pid: int, port: int) -> None:
        import psutil

        self.process, self.port = psutil.Process(pid), port

    def cpu(self) -> float:
        return sum(self.process.cpu_times()[:2])

    def post(self, path: str, bodies: list[dict]) -> dict:
        """Send the bodies in turn on one connection, and return the last answer."""
        with closing(HTTPConnection("127.0.0.1", self.port)) as connection:
            for body in bodies:
                headers = {"Content-Type": "application/json"}
                connection.request("POST", path, json.dumps(body).encode(), headers)
                response = connection.getresponse()
                answer = json.load(response)
                assert response.status == 200, answer
        return answer

    def at_once(self, bodies: list[dict], clients: int = CLIENTS) -> None:
        with ThreadPoolExecutor(clients) as pool:
            shares = [bodies[i::clients] for i in range(clients)]
            list(pool.map(lambda share: self.post("/api/parse", share), shares))


@contextmanager
def started(folder: str, syntax: str) -> Iterator[Server]:
    command = [*PARSE[:-1], "serve", folder, "--port", "0", "--syntax", syntax]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            ports = (re.search(r"127\.0\.0\.1:(\d+)", line) for line in process.stderr)
            yield Server(process.pid, int(next(filter(None, ports))[1]))
        finally:
            process.terminate()


def added_time(server: Server, syntax: str) -> None:
    """Rounds in this process alternate with rounds over HTTP, so that load bears on both."""
    import spacy_discourse

    nlp, n = spacy_discourse.load(syntax=syntax), CLIENTS * EACH
    print_header("Clients", "Parse: CPU ms", "Served: CPU ms", "Parse: ms", "Served: ms")
    for clients in (1, CLIENTS):
        rounds = []
        for _ in range(ROUNDS):
            start = time.perf_counter()
            own = cpu_seconds(lambda: [nlp(SHORT) for _ in range(n)])
            own_wall, before = time.perf_counter() - start, server.cpu()
            wall = wall_seconds(lambda c=clients: server.at_once([{"text": SHORT}] * n, c))
            rounds.append((own, server.cpu() - before, own_wall, wall))
        medians = (statistics.median(column) for column in zip(*rounds, strict=True))
        print_row([str(clients), *(f"{1000 * seconds / n:.1f}" for seconds in medians)])


def memory(server: Server, requests: int) -> None:
    """Each request has five words that the server has never seen."""
    dice, step = random.Random(0), requests // 10
    print_header("Requests", "Resident MB")
    for done in range(step, requests + 1, step):
        words = ("".join(dice.choices(string.ascii_lowercase, k=9)) for _ in range(5 * step))
        texts = ("The {} {} failed because the {} of {} was {}.".format(*five)
                 for five in zip(*[words] * 5, strict=True))  # fmt: skip
        server.at_once([{"text": text} for text in texts])
        print_row([f"{done:,}", f"{server.process.memory_info().rss / 1e6:.1f}"])


def parsing_again(server: Server) -> None:
    """Each time is that of the whole request, with saving and drawing."""
    key = "long.txt.json"
    state = server.post(f"/app/open?key={key}", [{}])
    seconds: dict[str, list[float]] = {"split": [], "reparse": []}
    for edu in json.loads(state["record"])["edus"][:60:12]:
        offset = edu["start"] + edu["text"].index(" ") + 1
        for action, times in seconds.items():
            edit = {"key": key, "revision": state["revision"], "action": action, "offset": offset}
            before, state = server.cpu(), server.post("/app/edit", [edit])
            times.append(server.cpu() - before)
    print_header("Edit", "EDUs", "CPU ms")
    for action, times in seconds.items():
        print_row([action, str(len(state["fixed"])), f"{1000 * statistics.median(times):.0f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=10_000)
    parser.add_argument("--syntax", default="auto")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "long.txt").write_text("\n\n".join([f"{SHORT} {SHORT}"] * 19))
        with started(folder, options.syntax) as server:
            added_time(server, options.syntax)
            print()
            parsing_again(server)
            print()
            if options.requests:
                memory(server, options.requests)


if __name__ == "__main__":
    main()

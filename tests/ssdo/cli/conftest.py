import io
import json

import pytest

from ssdo.cli.main import main
from tests.samples import ROOT


@pytest.fixture
def run(capsys):
    """Run the command. Its standard error is kept as `run.error`."""

    def command(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        out, command.error = capsys.readouterr()
        assert not status or command.error.count("\n") == 1
        if status or "--json" not in arguments:
            return command.error if status else out
        return [json.loads(line) for line in out.splitlines()]

    return command


def feed(monkeypatch, data):
    data = data.encode() if isinstance(data, str) else data
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))


@pytest.fixture
def loop(run, monkeypatch):
    """Answer some lines of standard input on the example network."""

    def answers(data, *flags):
        feed(monkeypatch, data)
        return run("solve", ROOT / "examples" / "network.csv", "-", "--json", *flags)

    return answers

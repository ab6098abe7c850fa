import json

import pytest

from ssdo.cli.main import main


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

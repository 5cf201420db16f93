"""What a command says after Ctrl-C."""

import pytest

from pricearena_tournaments.cli import main

RESUMES = "\nInterrupted. Finished work is stored, and the same command resumes.\n"


@pytest.mark.parametrize("command", main.commands)
def test_only_the_commands_that_store_their_work_promise_to_resume(in_process, monkeypatch, command):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(main.commands[command], "parse_args", interrupt)
    done = in_process(command)
    assert done.exit_code == 130
    assert done.stderr == (RESUMES if command in ("run", "scaling", "tune") else "\nInterrupted.\n")

"""Runs `tournament` commands for the tests, each in a new process that is forked from this one.

That saves each command the half second that its imports take. Its workers still start from nothing.
A request is a line of JSON on standard input, and the answer is a line with the command's exit status.
"""

import json
import os
import pkgutil
import runpy
import signal
import sys

import scipy.special  # noqa: F401

import pricearena_tournaments._commands.against
import pricearena_tournaments._commands.run
import pricearena_tournaments._output.tables
import pricearena_tournaments.cli  # noqa: F401

SECONDS = 600


def needs_a_cold_start(env):
    """Python and libc read some variables only at the start, and a test may replace an imported module."""
    changed = {name for name, _ in env.items() ^ os.environ.items()}
    installed = {module.name for module in pkgutil.iter_modules(env["PYTHONPATH"].split(os.pathsep))}
    return changed - {"PYTHONPATH", "PYTEST_CURRENT_TEST"} or installed & {*sys.modules, "sitecustomize"}


def become_command(words, folder, env, out, err):
    signal.alarm(SECONDS)
    for descriptor, path in enumerate((os.devnull, out, err)):
        opened = os.open(path, os.O_RDWR)
        os.dup2(opened, descriptor)
        os.close(opened)
    os.chdir(folder)
    if needs_a_cold_start(env):
        os.execve(sys.executable, [sys.executable, "-P", "-m", "pricearena_tournaments", *words], env)
    os.environ.clear()
    os.environ.update(env)
    sys.path[:0] = env["PYTHONPATH"].split(os.pathsep)
    sys.argv[1:] = words
    runpy.run_module("pricearena_tournaments", run_name="__main__")
    sys.exit()


while request := sys.stdin.readline():
    if not (child := os.fork()):
        become_command(**json.loads(request))
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)

"""The `tournament` command. It only parses and prints. Each command imports what it needs when it runs."""

from __future__ import annotations

import atexit
import gc
import os
import signal
from typing import Any

import click

from pricearena_tournaments.cli import (
    advise,
    authoring,
    catalogue,
    playing,
    publishing,
    scaling,
    streams,
    stress,
    tune,
)

_COMMANDS_THAT_RESUME = ("run", "scaling", "tune")


class _Tournament(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        streams.prepare_streams()
        # On Windows click would expand *, ? and ~ in every argument, and so change a spec.
        return super().main(*arguments, **{"windows_expand_args": False, **options})

    def invoke(self, ctx: click.Context) -> Any:
        """Turn bad input into one message and exit status 2, whichever command met it."""
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            message = "\nInterrupted."
            if ctx.invoked_subcommand in _COMMANDS_THAT_RESUME:
                message += " Finished work is stored, and the same command resumes."
            click.echo(message, err=True)
            ctx.exit(130)
        except ValueError as error:
            from pricearena import InputError

            if not isinstance(error, InputError):
                raise
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except OSError as error:
            if streams.is_closed_pipe(error):
                streams.discard_output()
                ctx.exit(141)  # As a shell reports SIGPIPE. Status 1 would say that a plugin had failed.
            where = f": {error.filename}" if error.filename else ""
            click.echo(f"Error: {error.strerror or error}{where}", err=True)
            ctx.exit(2)


@click.group(
    cls=_Tournament, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="pricearena", message="pricearena %(version)s")
def main() -> None:
    """Compare online pricing strategies on the same simulated buyers, against exact benchmarks.

    Start with `tournament run`. `tournament list` shows the installed strategies and demands. A SPEC names
    one of them with its parameters, as in beta(a=2, b=5).
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would spin on the workers' cores.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    gc.set_threshold(50_000)  # Imports and a record's cells are many objects and no garbage.
    atexit.register(gc.freeze)  # Python would look through them again on its way out.


for _module in (playing, advise, catalogue, authoring, publishing, scaling, stress, tune):
    for _command in _module.COMMANDS:
        main.add_command(_command)

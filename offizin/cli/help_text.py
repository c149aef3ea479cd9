"""What the help of all commands has in common."""

from typing import Any

import typer

_NAMES = ["-h", "--help"]


def with_plain_help(app: typer.Typer) -> Any:
    """The program, with `-h` on every command and no `<bool>` beside flags, which take no value."""
    program = typer.main.get_command(app)
    _mend(program)
    return program


def _mend(command: Any) -> None:
    command.context_settings = {**command.context_settings, "help_option_names": _NAMES}
    parameters_of = command.get_params

    # The help option is made on demand, so it is not among `command.params`.
    def get_params(context: typer.Context) -> list[Any]:
        parameters = list(parameters_of(context))
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
        return parameters

    command.get_params = get_params
    for subcommand in getattr(command, "commands", {}).values():
        _mend(subcommand)

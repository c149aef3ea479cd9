"""What the help of all commands has in common."""

import re
from typing import Any

import typer

_NAMES = ["-h", "--help"]
_LIST = re.compile(r"list\[(.*)\]")


def with_plain_help(app: typer.Typer) -> Any:
    """The program, with `-h` on every command, and without Python's `<bool>` and `<list[Path]>`."""
    program = typer.main.get_command(app)
    _mend(program)
    return program


def _mend(command: Any) -> None:
    command.context_settings = {**command.context_settings, "help_option_names": _NAMES}
    for parameter in command.params:
        _name_type_of_items(parameter)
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


def _name_type_of_items(parameter: Any) -> None:
    # Setting `metavar` would rename an argument. Only a newer Typer has this method, and the fault.
    if display_type := getattr(parameter, "display_type", None):
        parameter.display_type = lambda ctx: _LIST.sub(lambda found: found[1].lower(), display_type(ctx))

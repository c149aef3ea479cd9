"""Options that several commands share."""

from typing import Annotated

from typer import Option

_MACHINE = "Machine"

Workers = Annotated[
    int | None, Option(help="Processes to use.", show_default="all cores", rich_help_panel=_MACHINE)
]
BatchWorkers = Annotated[
    int | None,
    Option(
        help="Processes that make the batches of each device.",
        show_default="a GPU's share of the cores; on a CPU, 0",
        rich_help_panel=_MACHINE,
    ),
]
Cluster = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Work on this Dask scheduler's workers.", rich_help_panel=_MACHINE),
]
Device = Annotated[str, Option(help="auto, cpu, cuda or cuda:NUMBER.", rich_help_panel=_MACHINE)]
Devices = Annotated[int, Option(help="GPUs, or CPU processes, on each machine.", rich_help_panel=_MACHINE)]
Nodes = Annotated[int, Option(help="Machines, each of which runs this command.", rich_help_panel=_MACHINE)]
Precision = Annotated[str, Option(help="auto, bf16 or fp32.", rich_help_panel=_MACHINE)]
Images = Annotated[
    list[str] | None,
    Option(
        metavar="SCANS", help="The scans, as `read` takes them, if the folder does not know where they are."
    ),
]

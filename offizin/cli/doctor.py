"""`offizin doctor`: check the installation."""

import typer

from offizin.errors import MissingDependencyError


def doctor() -> None:
    """Check each part of the installation, and print the fix for what is missing."""
    from offizin.pipeline.doctor import check_installation

    failed = []
    for check in check_installation():
        colour = {"ok": "green", "warning": "yellow", "failed": "red"}[check.status]
        typer.echo(f"{typer.style(f'{check.status:8}', fg=colour)}{check.part:20}{check.detail}")
        if check.fix:
            typer.echo(f"{'':28}Fix: {check.fix}")
        if check.status == "failed":
            failed.append(check.part)
    if failed:
        raise MissingDependencyError(f"Not working: {', '.join(failed)}. Apply the fixes above.")

"""`offizin review`: a local web page on which read pages are corrected."""

from offizin.errors import MissingDependencyError

try:
    from offizin.review.server import review
except ModuleNotFoundError as error:
    raise MissingDependencyError(
        f"`offizin review` needs {error.name}. In Offizin's folder, run: pip install '.[review]'"
    ) from error

__all__ = ["review"]

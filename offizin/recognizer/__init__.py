"""Reading line images: `load_recognizer().read_lines(images)`."""

from offizin.recognizer.recognizers import Recognizer, load_recognizer

__all__ = ["Recognizer", "load_recognizer"]

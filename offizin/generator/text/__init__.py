"""What the generator prints: period names, entries and running text, or a user's corpus."""

from offizin.generator.text.corpus import Corpus, load_corpus
from offizin.generator.text.spans import Look, Span
from offizin.generator.text.spelling import Spelling
from offizin.generator.text.writer import Writer

__all__ = ["Corpus", "Look", "Span", "Spelling", "Writer", "load_corpus"]

"""A newspaper's articles."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from offizin.page import Box
from offizin.page.articles import mark_articles
from offizin.page.hyphens import join_lines, text_of
from offizin.page.roles import Role, heading_level
from offizin.records.confidence import mean_confidence
from offizin.volume.leaves import Leaf
from offizin.volume.page_files import Join
from offizin.volume.running_text import Block, running_text

COLUMNS = ("article", "heading", "text")


@dataclass
class _Article:
    name: str
    page: str
    box: Box
    blocks: list[Block] = field(default_factory=list)

    def record(self) -> dict[str, object]:
        body = next((i for i, b in enumerate(self.blocks) if not heading_level(b.region)), len(self.blocks))
        return {
            "article": self.name,
            "heading": join_lines(text_of(block.region) for block in self.blocks[:body]),
            "text": "\n".join(_paragraphs(self.blocks[body:])),
            "page": self.page,
            "box": self.box,
            "confidence": mean_confidence(line for block in self.blocks for line in block.region.lines),
        }


def article_records(leaves: Iterable[Leaf]) -> Iterator[dict[str, object]]:
    """A page that marks no articles is grouped here. One that opens without a heading continues the last."""
    last: _Article | None = None
    for leaf, blocks in running_text(leaves):
        articles = _articles_on(leaf, blocks)
        if last and leaf.join is Join.NEXT and articles and _is_a_rest(articles[0], blocks):
            last.blocks += articles.pop(0).blocks
        if last and (articles or leaf.join is not Join.NEXT):
            yield last.record()
            last = None
        if articles:
            yield from (article.record() for article in articles[:-1])
            last = articles[-1]
    if last:
        yield last.record()


def _articles_on(leaf: Leaf, blocks: list[Block]) -> list[_Article]:
    if not any(region.article for region in leaf.upright.all_regions()):
        mark_articles(leaf.upright.regions)
    members: dict[str, list[Block]] = {}
    for block in blocks:
        parts = (
            [Block(cell, Role.TABLE) for cell in block.region.walk()] if block.role is Role.TABLE else [block]
        )
        for part in parts:
            if part.region.article and part.region.text and part.role is not Role.FURNITURE:
                members.setdefault(part.region.article, []).append(part)
    return [
        _Article(name, leaf.name, leaf.on_scan(Box.hull(block.region.box for block in own)), own)
        for name, own in members.items()
    ]


def _is_a_rest(article: _Article, page: list[Block]) -> bool:
    """A caption at the head of the page is the masthead of a new issue."""
    first = article.blocks[0]
    above = page[: next((index for index, block in enumerate(page) if block is first), 0)]
    has_masthead = any(block.role is Role.CAPTION for block in above)
    return first.continues or not (heading_level(first.region) == 1 or has_masthead)


def _paragraphs(blocks: Iterable[Block]) -> list[str]:
    paragraphs: list[list[str]] = []
    running: list[str] = []
    for block in blocks:
        text = text_of(block.region)
        if running and block.follows_initial:
            running[-1] += text
        elif running and block.continues:
            running.append(text)
        else:
            paragraphs.append([text])
            running = running if block.role.is_aside else paragraphs[-1]
    return [join_lines(pieces) for pieces in paragraphs]

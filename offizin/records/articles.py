"""A newspaper's articles."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from offizin.page import Box, Page, Region
from offizin.page.articles import mark_articles
from offizin.page.roles import heading_level
from offizin.records.entries import text_of
from offizin.records.joining import ends_in_hyphen, join_lines, mean_confidence

COLUMNS = ("article", "heading", "text")


def article_records(pages: Iterable[tuple[str, Page]]) -> Iterator[dict[str, object]]:
    """A page that marks no articles is grouped here. An article ends with its page."""
    for name, page in pages:
        if not any(region.article for region in page.all_regions()):
            mark_articles(page.regions)
        articles: dict[str, list[Region]] = defaultdict(list)
        for region in page.all_regions():
            if region.article and region.text:
                articles[region.article].append(region)
        for article, regions in articles.items():
            body = next((i for i, region in enumerate(regions) if not heading_level(region)), len(regions))
            yield {
                "article": article,
                "heading": " ".join(map(text_of, regions[:body])),
                "text": "\n".join(_paragraphs(regions[body:])),
                "page": name,
                "box": Box.hull(region.box for region in regions),
                "confidence": mean_confidence(line for region in regions for line in region.lines),
            }


def _paragraphs(regions: Iterable[Region]) -> list[str]:
    paragraphs: list[str] = []
    initial = ""
    for region in regions:
        text, initial = initial + text_of(region), ""
        if region.label.page_type == "drop-capital":
            initial = text
        elif paragraphs and (ends_in_hyphen(paragraphs[-1]) or text[:1].islower()):
            paragraphs[-1] = join_lines([paragraphs[-1], text])
        else:
            paragraphs.append(text)
    return [*paragraphs, initial] if initial else paragraphs

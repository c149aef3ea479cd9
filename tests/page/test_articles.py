from offizin.formats.classes import class_named
from offizin.page import Box, Line, Region
from offizin.page.articles import mark_articles


def articles(*parts):
    regions = [Region(Box(0, 0, 90, 9).polygon, class_named(name), [Line((), text)]) for name, text in parts]
    mark_articles(regions)
    return [region.article for region in regions]


def test_headings_and_rules_part_articles_and_furniture_belongs_to_none():
    found = articles(
        *(("page-number", "3"), ("paragraph", "Schluß.")),
        *(("heading", "Inland."), ("separator", ""), ("heading", "Wien."), ("paragraph", "Gestern")),
        *(("separator", ""), ("paragraph", "und weiter.")),
        *(("separator", ""), ("paragraph", "Neu.")),
    )
    assert found == [None, "a1", "a2", None, "a2", "a2", None, "a2", None, "a3"]


def test_a_brace_and_its_keyword_stay_in_their_article():
    brace = Region(
        (), class_named("Curly"), children=[Region((), class_named(n)) for n in ("Paragraph", "H3")]
    )
    regions = [Region((), class_named("H1")), brace, Region((), class_named("H2"))]
    mark_articles(regions)
    assert {part.article for region in regions for part in region.walk()} == {"a1"}

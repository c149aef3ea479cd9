"""Names that reader and writer share."""

from offizin.page import Kind

NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"

ELEMENT_OF_KIND = {kind: kind.title().replace("-", "") + "Region" for kind in Kind}

LINE_HOLDER = "linesOfParent"
"""PAGE allows lines only in a TextRegion. Those of a table or advert go into one with this `custom` tag."""

UNREADABLE_LINE = "unreadable"
"""The `custom` tag of a line in a script that the recogniser lacks. It only repeats what the text shows."""

"""PAGE-XML: every version up to 2019 is read, and 2019 is written."""

from offizin.formats.page_xml.reader import read_page
from offizin.formats.page_xml.writer import write_page

__all__ = ["read_page", "write_page"]

"""The processor."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
import numpy as np
from ocrd import OcrdPageResult, Processor
from ocrd.decorators import ocrd_cli_options, ocrd_cli_wrap_processor
from ocrd_models.ocrd_page import OcrdPage, parse
from ocrd_utils import coordinates_for_segment

from offizin.formats.page_xml import write_page
from offizin.formats.page_xml.schema import ELEMENT_OF_KIND
from offizin.page import Page, Polygon
from offizin.pipeline.model_parts import model_part
from offizin.pipeline.reading_jobs import Steps
from offizin.pipeline.scan_reader import ScanReader
from offizin.scans.images import grey_pixels
from offizin.scans.loaded_scan import LoadedScan
from offizin.version import VERSION


class ReadingProcessor(Processor):
    """Find the regions, lines and words of each page, put them in order and read them.

    The page is read as earlier steps have cropped and straightened it, but not binarised. Regions that
    the input has are replaced in the output.
    """

    max_workers = 1  # OCR-D forks its workers, which PyTorch's and ONNX Runtime's threads do not survive

    @property
    def executable(self) -> str:
        return "ocrd-offizin-read"

    @property
    def metadata_filename(self) -> str:
        return "ocrd_processor/ocrd-tool.json"

    @property
    def metadata_rawdict(self) -> dict[str, Any]:
        return {**super().metadata_rawdict, "version": VERSION}

    def setup(self) -> None:
        from offizin.pipeline.page_reader import LayoutReader  # PyTorch is slow to import

        chosen = {name: value or None for name, value in self.parameter.items()}
        detector = model_part(chosen["detector"], chosen["model"], "detector")
        recognizer = model_part(chosen["ocr"], chosen["model"], "recognizer")
        self._reader = LayoutReader(detector, recognizer, None, self.parameter["device"])

    def process_page_pcgts(self, *inputs: OcrdPage, page_id: str | None = None) -> OcrdPageResult:
        target = inputs[0].get_Page()
        picture, frame, _ = self.workspace.image_from_page(target, page_id, feature_filter="binarized")
        size = target.get_imageWidth(), target.get_imageHeight()

        def onto_scan(points: Polygon) -> Polygon:
            if not points:
                return ()
            placed = coordinates_for_segment(np.array(points), picture, frame).clip(0, size)
            return tuple((x, y) for x, y in placed.tolist())

        (page,) = ScanReader(self._reader, Steps()).read(LoadedScan(grey_pixels(picture)))
        if page.orientation and not target.get_orientation():
            target.set_orientation(page.orientation)
        page = page.warped(onto_scan, *size)
        page.metadata |= self._reader.identities
        found = _as_ocrd(page)
        for name in ("ReadingOrder", "Layers", "Relations", *ELEMENT_OF_KIND.values()):
            setattr(target, name, getattr(found.get_Page(), name))
        for item in found.get_Metadata().get_MetadataItem():
            inputs[0].get_Metadata().add_MetadataItem(item)
        return OcrdPageResult(inputs[0])


def _as_ocrd(page: Page) -> OcrdPage:
    with TemporaryDirectory(prefix="offizin-") as folder:
        write_page(page, path := Path(folder, "page.xml"))
        return parse(str(path), silence=True)


@click.command()
@ocrd_cli_options
def command(*arguments: Any, **options: Any) -> None:
    ocrd_cli_wrap_processor(ReadingProcessor, *arguments, **options)

"""Reading pages of the folder again: one on request, or all that nobody has corrected."""

from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from offizin import files
from offizin.errors import InputError, OffizinError
from offizin.formats.page_xml import write_page
from offizin.page import Page
from offizin.pipeline.reading_jobs import Steps
from offizin.review.document import Document
from offizin.review.folder import Folder
from offizin.review.prediction import Predictor
from offizin.scans.inputs import pixel_digest
from offizin.storage.stored_files import StoredFile
from offizin.volume.signatures import SCAN_DIGEST, is_edited, is_machine_output, sign


def new_reading(folder: Folder, predictor: Predictor, name: str, old: Page) -> bytes:
    """The page's file as these models would write it."""
    scan = folder.scan(name).load_for_reading()
    digest = pixel_digest(scan.grey)
    if old.metadata.get(SCAN_DIGEST, digest) != digest:
        raise InputError(f"{name}: its scan is not the picture that was read. Name the scans with --images.")
    page = predictor.read_again(scan, old)
    page.image_name = old.image_name
    sign(page, {**predictor.identities, SCAN_DIGEST: digest, **Steps.of(old).recorded})
    with TemporaryDirectory(prefix="offizin-") as temporary:
        write_page(page, path := Path(temporary, "page.xml"))
        if old.orientation is None or not folder.document(name)[0].checked:
            return path.read_bytes()
        (document := Document(StoredFile(path))).turn(0)  # the mark keeps `read` from undoing the turn
        return document.content()


@dataclass
class Rereading:
    total: int = 0
    read: int = 0
    kept: int = 0
    failures: list[str] = field(default_factory=list)
    is_running: bool = True

    def run(self, folder: Folder, predictor: Predictor, stop: Event) -> None:
        try:
            names, models = folder.names(), predictor.identities
            self.total = len(names)
            for name in names:
                if stop.is_set():
                    break
                try:
                    self._read(folder, predictor, name, models)
                except (InputError, OSError) as error:
                    self.failures.append(str(error))
        except OffizinError as error:
            self.failures.append(str(error))
        finally:
            self.is_running = False

    def _read(self, folder: Folder, predictor: Predictor, name: str, models: dict[str, str]) -> None:
        document, content = folder.document(name)
        page, text = document.page(), folder.path(name).with_suffix(".txt")
        is_corrected = document.checked or not is_machine_output(page) or is_edited(text, page)
        if is_corrected or models.items() <= page.metadata.items():
            self.kept += 1
        else:
            folder.replace(name, files.digest(content), new_reading(folder, predictor, name, page))
            self.read += 1

"""Finding the labelled pages among the files of a data set."""

from dataclasses import replace

from offizin.formats.annotations import LabelFormat, detect_format
from offizin.formats.images import is_image_name
from offizin.formats.labelled import LabelledPage
from offizin.formats.pairing import ImageIndex, bare_stem
from offizin.formats.stored_files import StoredFile, stem_choices, unique_stems


def find_pages(files: list[StoredFile], images: ImageIndex) -> list[LabelledPage]:
    pages = [
        LabelledPage(bare_stem(file.path), file, images.beside(file.path))
        for file in files
        if not is_image_name(file.path) and detect_format(file) in (LabelFormat.PAGE, LabelFormat.ALTO)
    ]
    stems = unique_stems([stem_choices(page.stem, page.source) for page in pages])
    return [replace(page, stem=stem) for page, stem in zip(pages, stems, strict=True)]

"""One searchable PDF, with bookmarks."""

from offizin.storage.xml_files import without_forbidden
from offizin.version import VERSION
from offizin.volume.export.job import Job
from offizin.volume.outline import Outline
from offizin.volume.running_text import running_text


def write_pdf(job: Job) -> None:
    # PyMuPDF and fontTools are slow to import.
    from offizin.formats.searchable_pdf import InvisibleFont, models_of
    from offizin.scans.pdf import DEFAULT_DPI
    from offizin.scans.pdf_images import pack_scan
    from offizin.scans.pdf_writer import writing_pdf

    font, outline, models, labels = InvisibleFont(), Outline(), dict[str, None](), []
    with writing_pdf(job.out) as writer:
        for leaf, blocks in running_text(job.pages()):
            outline.add(leaf, blocks)
            models |= dict.fromkeys(models_of(leaf.page))
            labels.append(leaf.listed.label if leaf.listed else "")
            if (found := job.scan_of(leaf)) is None:
                writer.add_picture(
                    None, DEFAULT_DPI, font.layer(leaf.page, leaf.page.width, leaf.page.height)
                )
                continue
            scan, image = found
            text = font.layer(leaf.page, image.shape[1], image.shape[0])
            if scan.is_pdf:
                writer.add_copy(scan.file, scan.frame, text)
            else:
                writer.add_picture(pack_scan(scan, image), scan.dpi or DEFAULT_DPI, text)
        font.embed(writer)
        writer.describe("; ".join([f"Offizin {VERSION}", *models]), without_forbidden(job.title))
        writer.set_bookmarks([(s.depth, s.title, s.page, s.top) for s in outline.sections()])
        if any(labels):
            writer.set_labels([label or str(number) for number, label in enumerate(labels, 1)])

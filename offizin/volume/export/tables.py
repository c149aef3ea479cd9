"""Each table as CSV and XLSX."""

import logging
from collections.abc import Iterator
from pathlib import Path

from offizin.page.roles import Role, roles_of
from offizin.page.tables import table_of
from offizin.storage.notes import first_few
from offizin.storage.text_files import write_table
from offizin.storage.workbooks import write_workbook
from offizin.volume.export.job import Job

log = logging.getLogger(__name__)


def write_tables(job: Job) -> Iterator[Path]:
    count, inferred = 0, []
    for leaf in job.pages():
        regions = [region for region, role in roles_of(leaf.upright) if role is Role.TABLE]
        for number, table in enumerate(map(table_of, regions), 1):
            name, rows = f"{leaf.name}_table{number}", table.rows()
            csv, xlsx = job.out / f"{name}.csv", job.out / f"{name}.xlsx"
            write_table(csv, rows[0], rows[1:])
            write_workbook(xlsx, rows)
            yield from (csv, xlsx)
            count += 1
            inferred += [name] if table.is_inferred else []
    job.outcome.made = count
    if not count:
        log.warning("no region is a table with text. For the entries of a list, use `offizin records`.")
    if inferred:
        log.warning(
            "the cells of %s are inferred from the gaps between words. Check them.", first_few(inferred)
        )

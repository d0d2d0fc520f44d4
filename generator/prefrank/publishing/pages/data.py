"""The page with the data's source and the downloads."""

import json
from collections.abc import Iterator

from prefrank.publishing import downloads
from prefrank.publishing.rendering import Attachment, Page
from prefrank.publishing.site import Site


def pages(site: Site) -> Iterator[Page | Attachment]:
    files, has_kendall = downloads.downloads(site), any(year.results.kendall for year in site.years)
    if has_kendall:
        yield Attachment(downloads.KENDALL_FILE, downloads.kendall_csv(site))
    package = json.dumps(downloads.data_package(site, files), ensure_ascii=False, indent=1)
    yield Attachment(downloads.PACKAGE_FILE, package)
    values = {
        "leagues": {year.year: list(year.tables.values()) for year in reversed(site.years)},
        "has_kendall": has_kendall,
        "columns": list(dict.fromkeys(name for file in files for name in file.columns)),
        "from_lists": any(year.applicants is not None for year in site.years),
    }
    words, metadata = (
        site.words,
        downloads.dataset_metadata(site, [f for f in files if not (f.table and f.table.year.is_archived)]),
    )
    description = words("data.description" if values["from_lists"] else "data.description_matrix")
    yield Page("data/", "pages/data.md.j2", words("data.title"), description, values, metadata=metadata)

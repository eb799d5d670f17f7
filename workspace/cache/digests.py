"""What each input file holds, as a digest."""

import hashlib
from contextlib import suppress
from pathlib import Path

from ...parsers.containers.sources import Opener, Source, find_sources
from ..settings import Settings


def digests_of(settings: Settings) -> dict[str, str]:
    """By each file's path as findings show it. One that cannot be read is left out."""
    with Opener() as opener:
        sources = find_sources([*settings.paths, *settings.invoices, *settings.own], opener)
        files = {source.file for source in sources if isinstance(source, Source)}
    digests = {}
    for file in sorted(files):
        with suppress(OSError), Path(file).open("rb") as stream:
            digests[Source(file, root=settings.root).path] = hashlib.file_digest(stream, "sha256").hexdigest()
    return digests

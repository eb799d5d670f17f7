"""`explain`: one cell's formulas with their numbers, down to the inputs."""

from ...parsers.containers.sources import Opener
from ...parsers.reader import identify, only_source
from ...validators.explain.command import explain_line
from ...validators.explain.model import Explanation
from ...validators.runs.day import read_day, read_public
from ..bundles import bundle
from ..survey import without
from ..workspace import Workspace


def explain(workspace: Workspace, path: str, line: int, column: str | None) -> list[Explanation]:
    """Figures are followed into the workspace's reports for the same customer and day as the file at `path`."""
    library = workspace.library
    with Opener() as opener:
        source = only_source(path, opener, library)
        files = dict(identify(source, opener, library)) | without(workspace.survey.reports, source)
        (together,) = (day for day in bundle(files) if source in day.sources)
        others = [other for other in together.sources if other != source]
        day = read_day([source, *others], opener, library, workspace.settings)
        read_public(day, together.public, opener, library)
    return explain_line(day, source, line, column)

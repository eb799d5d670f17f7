"""The manual's page of finding codes. Run as a module, it writes the page to the path that it is given."""

import sys
from pathlib import Path

from ..validators.findings.codes import TOPICS, Code

_OPENING = """\
# Finding codes

<!-- Written from validators/findings/codes.toml. Edit that file, and see codes.py beside it. -->

A *finding* is one thing that Tieout reports. Its code is stable, and its severity sets the exit code. An error gives 1,
or 2 where the table says so. A warning gives 1 only with `--strict`, and a note never does. The
[glossary](../concepts/glossary.md) has the other terms."""
_HEADER = "| Code | Severity | Meaning | What to do |\n|---|---|---|---|"


def codes_page() -> str:
    blocks = [_OPENING]
    for topic in TOPICS:
        rows = [_row(name, code) for name, code in topic.codes.items()]
        blocks += [f"## {topic.title}", topic.introduction, "\n".join([_HEADER, *rows])]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _row(name: str, code: Code) -> str:
    severity = f"{code.severity} (2)" if code.exit_code == 2 else code.severity
    return f"| `{name}` | {severity} | {code.meaning} | {code.remedy} |"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(codes_page(), "utf-8", newline="\n")

"""Learning and linking an invented quarter: `python benchmarks/links.py`. Needs Linux.

The quarter is that of the tests: 40 kinds of report that no built-in spec knows, and the invoices that bill them.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import measure_unwatched

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from invented_quarter import LINKS, invent, save


def main() -> None:
    files = invent().files
    with TemporaryDirectory() as scratch:
        root = Path(scratch)
        save(root / "downloads", files)
        (root / "tieout.toml").touch()
        result = root / "run.json"
        run = [sys.executable, "-m", "tieout", "run", "--workspace", root, "--as-of", "2026-03-20", "--json", result]
        first, second = measure_unwatched((run, 0)), measure_unwatched((run, 0))
        linked = {link["line"] for link in json.loads(result.read_bytes())["links"]}
    print(f"- {len(files)} files; {len(linked & LINKS.keys())} of {len(LINKS)} line items linked")
    print(f"- The first run, which learns and links: {first.seconds:.1f} s (CPU {first.cpu_seconds:.1f} s); target 60")
    print(f"- A second run: {second.seconds:.1f} s (CPU {second.cpu_seconds:.1f} s)")


if __name__ == "__main__":
    main()

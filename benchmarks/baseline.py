"""What an analyst would write instead, for the day-ahead report: floats, one cent of tolerance, and a count."""

import io
import sys
from pathlib import Path

import pandas as pd

KEY = ["hour", "location"]
FIGURES = [
    *("generation", "increments", "imports", "generation_obligation", "demand", "decrements", "exports"),
    *("load_obligation", "purchases", "sales", "adjusted", "net", "energy_price", "congestion_price", "loss_price"),
    *("energy", "congestion", "loss", "asset_demand", "allocation", "reduction", "reduction_obligation"),
]
SUMS = {
    "generation_obligation": ["generation", "increments", "imports"],
    "load_obligation": ["demand", "decrements", "exports", "asset_demand"],
    "adjusted": ["load_obligation", "purchases", "sales"],
    "net": ["generation_obligation", "adjusted", "reduction_obligation"],
}


def read(lines: list[str], leading: list[str]) -> pd.DataFrame:
    names = ["record", *leading, *KEY, "name", "kind", *FIGURES]
    return pd.read_csv(io.StringIO("".join(lines)), names=names, dtype={"hour": str})


def count_failures(path: Path) -> int:
    parts: list[list[str]] = [[], []]
    headers = 0
    with path.open() as file:
        for line in file:
            if line[1] == "D":
                parts[headers > 2].append(line)
            elif line[1] == "H":
                headers += 1
    whole, split = read(parts[0], []), read(parts[1], ["subaccount", "subaccount_name"])
    count = whole.duplicated(KEY).sum() + split.duplicated(["subaccount", *KEY]).sum()
    for table in (whole, split):
        right = {name: sum(table[term] for term in terms) for name, terms in SUMS.items()}
        right |= {name: table["net"] * table[f"{name}_price"] for name in ("energy", "congestion", "loss")}
        count += sum(((table[name] - figures).abs() > 0.01).sum() for name, figures in right.items())
    additive = [name for name in FIGURES if not name.endswith("_price")]
    differences = whole.set_index(KEY)[additive] - split.groupby(KEY)[additive].sum()
    return int(count + (differences.abs() > 0.01).to_numpy().sum())


if __name__ == "__main__":
    print(sum(map(count_failures, sorted(Path(sys.argv[1]).iterdir()))))

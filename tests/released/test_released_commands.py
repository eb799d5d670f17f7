"""The commands, options and exit codes of each release. A later one may add to them, but not remove or change one."""

import json
import shlex
from decimal import Decimal

import click
import pytest
from released_files import ENERGY, RIGHT, SPECS, STORED, cli, in_examples, json_in_examples, main, write

# Commands. An option is a flag if it has no "=", repeats if it ends in "...", and is required if it has "!".

RUN = "--param=... --include-inferred --specs=... --customer= --jobs= --debug --own-settings="
OUTPUT = "--html= --xlsx= --csv= --json= --all --strict"
OWN_FORM = "--own-unit= --own-sign= --own-zone= --own-labels= --own-as-is"
BILL = "--invoice-date= --invoice-sign="
COMMANDS = {
    "": ("", "--version --debug"),
    "check": ("PATH...", f"--learn {OUTPUT} {RUN}"),
    "diff": ("PATH...", f"--key=... {OUTPUT} {RUN}"),
    "shadow": ("PATH...", f"--own=!... --min-dollars= --min-quantity= {OWN_FORM} {OUTPUT} {RUN}"),
    "invoice": ("FILE PATH...", f"{BILL} {OUTPUT} {RUN}"),
    "estimate": (
        "PATH...",
        f"--own=!... --invoice=... --invoice-sign= {OWN_FORM} {OUTPUT} {RUN.replace('--include-inferred', '')}",
    ),
    "ledger": ("PATH...", f"--invoice=... --own=... --requests=... {BILL} {OWN_FORM} {OUTPUT} {RUN}"),
    "dispute": (
        "PATH...",
        "--out=! --own=... --invoice=... --with-check --leave-out=... --invoice-number= --contact= --name= --company= "
        f"--email= --phone= {BILL} {OWN_FORM} {RUN}",
    ),
    "explain": ("FILE", "--line=! --column= --with=... --param=... --specs=... --debug"),
    "export": ("PATH...", "--out=! --format= --specs=... --customer= --jobs= --debug"),
    "fill": ("FILE", "--out=! --force --param=... --specs=... --debug"),
    "demo": ("[FOLDER]", "--debug"),
    "specs": ("", "--specs=... --debug"),
    "specs list": ("", "--specs=..."),
    "specs show": ("REPORT", "--specs=..."),
    "specs draft": ("FILE", "--out= --force --debug"),
    "specs learn": ("PATH...", "--out=! --force --specs=... --debug"),
    "specs lint": ("[PATH]...", "--specs=... --debug"),
    "specs worksheet": ("REPORT", "--out= --force --specs=..."),
    "specs catalogue": ("", "--specs=..."),
}


def command_named(name):
    command = main
    for word in name.split():
        command = command.get_command(click.Context(command), word)
    return command


def options_of(name):
    params = command_named(name).params
    return {word: each for each in params if isinstance(each, click.Option) for word in each.opts}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_keeps_its_arguments_and_options(name):
    arguments, promised = (text.split() for text in COMMANDS[name])
    taken = [each for each in command_named(name).params if isinstance(each, click.Argument)]
    assert len(taken) >= len(arguments)
    for word, argument in zip(arguments, taken, strict=False):
        assert argument.nargs == -1 or not word.endswith("..."), word
    assert sum(each.required for each in taken) <= sum("[" not in word for word in arguments)
    options = options_of(name)
    for word in promised:
        option = options[word.partition("=")[0]]
        assert option.is_flag == ("=" not in word), word
        assert option.multiple or not word.endswith("..."), word
        assert not (option.is_flag and option.default is True), word
    required = {word.partition("=")[0] for word in promised if "!" in word}
    assert [word for word, option in options.items() if option.required and not required & {*option.opts}] == []
    assert [cli(*name.split(), word).exit_code for word in ("-h", "--help")] == [0, 0]


def test_options_keep_their_defaults_and_choices():
    shadow, export = options_of("shadow"), options_of("export")
    assert [Decimal(shadow[word].default) for word in ("--min-dollars", "--min-quantity")] == [0, 0]
    assert export["--format"].default == "csv"
    assert {"csv", "parquet", "xlsx"} <= set(export["--format"].type.choices)
    choices = {"--own-sign": "same reversed", "--own-labels": "start end", "--invoice-sign": "charge credit"}
    for name, (_, promised) in COMMANDS.items():
        for word in filter(promised.__contains__, choices):
            assert set(choices[word].split()) <= set(options_of(name)[word].type.choices), (name, word)


# Run in the stored folder, with --specs. OUT stands for a new path.
EXITS = [
    (0, "check reports"),
    (1, "check wrong"),
    (2, "check reports absent.csv"),
    (2, "check reports --no-such-option"),
    (0, "check reports --customer 000099901 --jobs 1 --all --strict --html OUT.html --xlsx OUT.xlsx --debug"),
    (0, f"diff reports/{ENERGY} reports/{ENERGY}"),
    (1, "diff reports resettled"),
    (2, f"diff reports/{ENERGY} absent.csv"),
    (0, "shadow reports --own own/agreed.csv"),
    (1, "shadow reports --own own/meters.csv"),
    (2, "shadow reports --own absent.csv"),
    (0, "invoice own/resettlement.csv reports resettled --invoice-date 2025-10-06"),
    (0, "invoice own/resettlement.csv reports resettled --invoice-date 10/06/2025"),
    (1, "invoice own/invoice.csv reports"),
    (2, "invoice absent.csv reports"),
    (0, "dispute reports --out OUT"),
    (0, "dispute wrong --out OUT"),
    (2, "dispute wrong absent.csv --out OUT"),
    (2, "dispute wrong --out reports"),
    (0, f"explain wrong/{ENERGY} --line 8 --column 'Settled Amount Net' --with reports"),
    (2, "explain absent.csv --line 8"),
    (0, "export reports --out OUT"),
    (1, "export damaged --out OUT"),
    (2, "export absent.csv --out OUT"),
    (0, "fill worksheets/sheet.csv --out OUT.csv"),
    (1, "fill worksheets/ieso-guarantee.csv --out OUT.csv"),
    (2, "fill absent.csv --out OUT.csv"),
    (0, "specs"),
    (0, "specs list"),
    (0, "specs show XX_ENERGY"),
    (2, "specs show XX_ABSENT"),
    (0, "specs lint"),
    (2, "specs lint own/contact.toml"),
    (0, "specs worksheet XX_SHEET --out OUT.xlsx"),
    (2, "specs worksheet XX_ENERGY"),
    (0, "specs catalogue"),
]


@pytest.mark.parametrize(("code", "line"), EXITS)
def test_exit_codes(code, line, tmp_path, monkeypatch):
    monkeypatch.chdir(STORED)
    words = [word.replace("OUT", str(tmp_path / "out")) for word in shlex.split(line)]
    result = cli(*words, "--specs", "specs")
    assert result.exit_code == code, result.output


def test_exit_codes_of_the_commands_that_take_no_specs(tmp_path):
    draft = ("specs", "draft", STORED / "tables/stamps.csv", "--out", tmp_path / "draft.toml")
    assert [cli(*words).exit_code for words in (draft, draft, (*draft, "--force"))] == [0, 2, 0]
    assert [cli("--version").exit_code, cli("demo", tmp_path).exit_code, cli("no-such-command").exit_code] == [0, 2, 2]


def test_a_warning_exits_1_only_when_strict(tmp_path):
    rows = (STORED / "tables/rules.csv").read_text().splitlines(keepends=True)
    path = write(tmp_path / "inline.csv", "".join([*rows[:3], rows[5]]))
    assert [cli("check", path, "--specs", SPECS, *more).exit_code for more in ([], ["--strict"])] == [0, 1]


# Run among the examples of 732211f. The exit codes of RUNS are in test_released_examples.py.
ONE_DAY = "reports/*_2025110100_*"
MORE_EXITS = [
    (0, f"ledger {ONE_DAY}"),
    (2, f"ledger {ONE_DAY} --invoice absent.csv"),
    (2, f"ledger {ONE_DAY} --requests absent"),
    (0, "estimate prices --own positions.csv"),
    (2, "estimate prices/*20251101.csv --own positions.csv"),
    (2, "estimate prices --own absent.csv"),
    (2, "check unknown"),
    (0, "check unknown --learn"),
    (1, "check unknown --learn --strict"),
    (0, "specs learn unknown --out OUT"),
    (2, "specs learn absent.csv --out OUT"),
    (0, "check ercot/statements"),
    (1, "check ercot/statements --include-inferred"),
    (2, "check winter --customer 1 --customer 2"),
    (1, f"shadow {ONE_DAY} --own SECOND/own/unsigned.csv"),
    (2, f"shadow {ONE_DAY} --own SECOND/own/unsigned.csv --own-settings contact.toml"),
    (2, f"dispute {ONE_DAY} --own SECOND/own/unsigned.csv --out OUT"),
    (0, f"dispute {ONE_DAY} --own SECOND/own/unsigned.csv --own-as-is --out OUT"),
    (2, "dispute winter --leave-out absent.csv:4 --out OUT"),
    (0, "fill worksheets/ercot-credit.csv --out OUT.xlsx"),
]


@pytest.mark.parametrize(("code", "line"), MORE_EXITS)
def test_exit_codes_among_the_examples(code, line, tmp_path):
    result = in_examples(line.replace("OUT", shlex.quote(str(tmp_path / "out"))))
    assert result.exit_code == code, result.output


def test_the_options_that_describe_own_data(tmp_path):
    own = write(tmp_path / "own.csv", "Time,Asset ID,Load Reading\n2025-11-01 22:00,502,28703\n")
    stated = "--own-unit kWh --own-sign reversed --own-zone UTC --own-labels end"
    _, document = json_in_examples(f"shadow {ONE_DAY} --own {shlex.quote(str(own))} {stated}")
    (error,) = [finding for finding in document["findings"] if finding["severity"] != "note"]
    assert (error["key"]["Trading Interval"], Decimal(error["expected"])) == ("18", Decimal("-28.703"))


@pytest.mark.parametrize(
    ("options", "amount"),
    [("", "250.00"), ("--with-check", "1330.85"), ("--with-check --leave-out invoice.csv:4", "1080.85")],
)
def test_the_options_that_choose_what_is_disputed(options, amount, tmp_path):
    """The amounts are those in the release's manual."""
    assert in_examples(f"dispute reports --invoice invoice.csv {options}", "--out", tmp_path / "out").exit_code == 0
    assert json.loads((tmp_path / "out/claim.json").read_bytes())["amount"] == amount


def test_the_option_for_an_invoices_sign(tmp_path):
    bill = write(tmp_path / "bill.csv", "Line Item,From,To,Amount\nInvented Energy,06/03/2025,06/03/2025,1450.00\n")
    signs = ([], ["--invoice-sign", "charge"], ["--invoice-sign", "credit"])
    assert [cli("invoice", bill, RIGHT, "--specs", SPECS, *sign).exit_code for sign in signs] == [1, 1, 0]

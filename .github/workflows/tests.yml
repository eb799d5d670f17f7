name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

# The test commands are read from the README, so that what it tells a new user is what is tested.
jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      # The ISOs' own files are not in this repository. A test that lacks anything else fails.
      TIEOUT_TESTS_LACK: shared
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install LibreOffice and OpenSSH's server
        run: sudo apt-get update -qq && sudo apt-get install -y -qq --no-install-recommends libreoffice-calc fonts-liberation openssh-server
      - name: Run the README's test command
        run: |
          command=$(grep -m1 '^python3 -m venv .*pytest' README.md)
          bash -c "$command"

  newest-python:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    env:
      TIEOUT_TESTS_LACK: shared LibreOffice Chromium sshd
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
          check-latest: true
      - run: pip install ".[test]"
      - run: tieout demo "$RUNNER_TEMP/demo"
      - run: pytest -n auto -m "not slow"

  windows:
    runs-on: windows-latest
    timeout-minutes: 60
    env:
      TIEOUT_TESTS_LACK: shared LibreOffice Chromium sshd
      # The version that the py launcher starts.
      PY_PYTHON: "3.11"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Find the README's test command
        shell: bash
        run: |
          command=$(grep -m1 '^py -m venv .*pytest' README.md)
          printf '%s\r\n' "$command" > "$RUNNER_TEMP/test.cmd"
      - name: Run it in the Command Prompt
        shell: cmd
        run: call "%RUNNER_TEMP%\test.cmd"

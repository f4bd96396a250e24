# NOT YET RUN. This file was checked only against the published schema of GitHub's workflows.
# The tests have not run on macOS, nor on Windows itself, so expect to mend some there.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"] # the oldest and the newest that start.py accepts
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Run the tests and the static checks
        if: runner.os == 'Linux'
        run: bash .ci/run
      - name: Run the tests
        if: runner.os != 'Linux'
        run: python start.py test

  offline-install:
    runs-on: windows-latest
    timeout-minutes: 30
    defaults:
      run:
        shell: cmd
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Make the folder
        run: python start.py pack "%RUNNER_TEMP%\USB stick"
      - name: Install from it
        run: call "%RUNNER_TEMP%\USB stick\Install.bat" < nul
      - name: Run the simulated rig to a point
        run: |
          for /d %%V in ("%USERPROFILE%\PhaseRig-program\*") do set "PATH=%%V\Scripts;%PATH%"
          phaserig run double-pipe --simulate --speed 200 --points 1 --session "%RUNNER_TEMP%\trial.sqlite"

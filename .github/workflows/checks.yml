name: checks

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 3 * * 1" # Each week, since the newest libraries change while the code does not.

permissions:
  contents: read

jobs:
  debian:
    name: ${{ matrix.command }}
    runs-on: ubuntu-24.04
    container:
      image: debian:12
      options: --init --security-opt seccomp=unconfined
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        command:
          - make test CMAKE_FLAGS=-DSUPTOMO_STRICT=ON test-python test-pages test-install api
          - make lint
          - make test-sanitizers
          - make test-long
          - make test-arm
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git make
      - uses: actions/checkout@v4
      - run: ${{ matrix.command }}

  newest:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - run: make test-newest CONDA="$MAMBA_EXE"
        shell: bash -el {0}

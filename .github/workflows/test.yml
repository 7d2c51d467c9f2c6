name: test

on:
  push:
    branches: [main]
  pull_request:

env:
  ORT_DISABLE_TELEMETRY: "1"

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup update stable
      - run: cargo xtask test
      - run: cargo xtask lint
      - uses: actions/upload-artifact@v4
        with:
          name: rustle-${{ matrix.os }}
          path: target/package/rustle-*

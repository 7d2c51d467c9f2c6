name: release

on:
  push:
    tags: ["v*"]

env:
  ORT_DISABLE_TELEMETRY: "1"

jobs:
  package:
    strategy:
      matrix:
        include:
          # An older system's C library lets the plugins load on more of them.
          - { os: ubuntu-22.04, folder: target }
          - { os: windows-latest, folder: target }
          - { os: macos-latest, folder: target/cross/universal-apple-darwin, flags: --target universal-apple-darwin }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - if: runner.os == 'macOS'
        run: rustup target add aarch64-apple-darwin x86_64-apple-darwin
      - run: cargo xtask package ${{ matrix.flags }}
      - uses: actions/upload-artifact@v4
        with:
          name: rustle-${{ runner.os }}
          path: ${{ matrix.folder }}/package/rustle-*
          if-no-files-found: error

  draft:
    needs: package
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: archives
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" archives/* --draft --verify-tag --generate-notes
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}

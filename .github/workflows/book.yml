name: Test and publish the book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  STRESSKIT_CACHE: ~/stresskit-cache
  # These tests read other people's device exports, which the repository may not hold.
  PYTEST_ADDOPTS: --without-devices

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Keep the public data between runs
        uses: actions/cache@v6
        with:
          path: ~/stresskit-cache/data
          key: data-${{ hashFiles('stresskit/datasets/registry/*') }}
      - run: .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  laptop: # The two commands, as a newcomer runs them: the newest Python, and only the core data.
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, make: make, chromium: google-chrome }
          - os: macos-latest
            make: make
            chromium: /Applications/Google Chrome.app/Contents/MacOS/Google Chrome
          - os: windows-latest
            make: .\make
            chromium: C:\Program Files\Google\Chrome\Application\chrome.exe
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        working-directory: a folder
    env:
      CHROMIUM: ${{ matrix.chromium }}
      PYTHON: python
    steps:
      - uses: actions/checkout@v7
        with:
          path: a folder
      - uses: actions/setup-python@v7
        with:
          python-version: "3.14"
      - name: Keep the core data between runs
        uses: actions/cache@v6
        with:
          path: ~/stresskit-cache/data
          key: core-${{ runner.os }}-${{ hashFiles('*/stresskit/datasets/registry/*') }}
      - run: ${{ matrix.make }} book
      - run: ${{ matrix.make }} test
        env:
          CI: "" # What needs more than the core may be skipped.

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5

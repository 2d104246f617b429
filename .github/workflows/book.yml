name: Test and publish

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 75
    container: python:3.11-bookworm # Debian, for its chromium package
    permissions:
      contents: read
      pages: read
    steps:
      - uses: actions/checkout@v7
      # The site's address lets a downloaded chapter install eoqlib. There is none until Pages is
      # turned on, and the tests should run all the same.
      - id: pages
        if: github.event_name == 'push'
        continue-on-error: true
        uses: actions/configure-pages@v6
      - run: .ci/run
        env:
          SITE_URL: ${{ steps.pages.outputs.base_url }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # The library alone, on the lowest versions that pyproject.toml allows, and on the newest.
  library:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { python: "3.11", resolution: lowest-direct }
          - { python: "3", resolution: highest }
    runs-on: ubuntu-latest
    timeout-minutes: 30
    container: python:${{ matrix.python }}
    steps:
      - uses: actions/checkout@v7
      - run: pip install uv pytest pytest-xdist hypothesis jupytext mypy
      - run: uv pip install --system --resolution ${{ matrix.resolution }} -e .
      - run: python -m tools.test --library

  publish:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 15
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5

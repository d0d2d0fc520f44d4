# Builds the site from editions/ alone, and publishes it on GitHub Pages.
# Save it as .github/workflows/pages.yml in the project's repository. docs/hosting.md has the steps.
name: Publish the ranking

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install prefrank-site
        env:
          PREFRANK_SITE: ${{ vars.PREFRANK_SITE }}
        run: pip install "${PREFRANK_SITE:?Set this repository variable to git+URL@COMMIT, or to the path of a wheel}"
      - name: Build
        # Naming the config makes its absence an error. Otherwise the simulated example would be published.
        run: |
          prefrank-site build --config prefrank.toml --out site
          rm site/.prefrank-site.json
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
          include-hidden-files: true # for /.well-known/

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5

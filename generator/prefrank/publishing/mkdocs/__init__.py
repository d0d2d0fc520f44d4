"""The publisher's `mkdocs.yml`, the folder that MkDocs builds, and the run of MkDocs."""

"""Results to what may be public, to pages, charts and downloads, to a website."""

"""A first `prefrank.toml` from a look at the files. Every guess is the analyst’s to confirm."""

"""`prefrank.toml`: how to read the data and what to rank."""

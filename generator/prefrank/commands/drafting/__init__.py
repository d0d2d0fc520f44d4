"""A first `prefrank.toml` from a look at the files. Every guess is the analyst’s to confirm.

`candidates` lists the readings of a `samples.Sample`, `readings` compares them by `measure`, and `runs` does so for
each kind of year. `draft` joins them, `trial` mends that until the reader accepts it, `showing` words it,
and `dialogue` asks.
"""

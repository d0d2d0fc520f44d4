"""Reads the files that agencies export, one year at a time, into clean and integer-coded lists.

`years` is the way in, and `dataset` is what comes out. In between, in this order:

- `intake` picks the sheets that hold lists, which `files/` opens, and `dating` sorts them into years.
- `plan` says which column is what in one year.
- `list_sheet` spreads a sheet's rows into choices, by one of the `layouts/`, less its `stray_rows`.
- `copies` and `applicants` see that one person counts once.
- `offers`, `lookups`, `rosters` and `fields` turn what was chosen into objects, and `choices` sorts the lists.
- `suspicions` and `mistakes` point out what looks wrong in the rows and in the config.

Whatever any of them sets aside goes into the `ledger`.
"""

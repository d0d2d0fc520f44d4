# The name and look of sites built from this checkout. docs/customising.md lists what can go here.
site_name: The applicants’ ranking
docs_dir: examples/pages # docs/ is the manual, which does not belong in a ranking
theme:
  name: material
  language: en

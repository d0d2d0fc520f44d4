site_name: 'Diario "Uno" & <Dos>'
site_url: https://example.org/ranking
site_description: Un "ranking" propio
copyright: Diario Uno
nav:
  - Correcciones: corrections.md
theme:
  name: material
  language: es
  logo: logo.svg
  custom_dir: overrides
  palette:
    primary: red
  features:
    - navigation.instant
extra_css:
  - own.css
markdown_extensions:
  - admonition
  - pymdownx.emoji:
      emoji_index: !!python/name:material.extensions.emoji.twemoji

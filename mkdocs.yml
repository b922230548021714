site_name: mcviewer
site_dir: build/site
# The built site then works from a folder, with no server.
use_directory_urls: false
exclude_docs: |
  screenshots.py
  __pycache__/

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          # The sources are read as they lie, so mcviewer.solver goes by its folder's name.
          paths: [.]
          options:
            heading_level: 3
            members_order: source
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Home: index.md
  - Getting started:
      - getting-started/install.md
      - getting-started/comparison.md
      - getting-started/fault.md
      - getting-started/scan.md
      - getting-started/probe.md
  - How to:
      - how-to/antenna.md
      - how-to/wires.md
      - how-to/array.md
      - how-to/scan.md
      - how-to/corrections.md
      - how-to/mesh.md
      - how-to/fields.md
      - how-to/production.md
      - how-to/static.md
      - how-to/trust.md
      - how-to/window.md
      - how-to/export.md
      - how-to/study.md
  - Reference:
      - reference/command-line.md
      - reference/api.md
      - reference/formats.md
      - reference/tables.md
      - reference/file-layout.md
      - reference/static-methods.md
      - reference/antenna-methods.md
      - reference/metrics.md
      - reference/glossary.md
  - Validation: validation.md
  - For developers:
      - developers/architecture.md
      - developers/extending.md
      - developers/testing.md

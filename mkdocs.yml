# `make site` builds the manual in build/site. The pages are plain Markdown, as a code host shows it,
# and docs/hooks adapts them. The site loads nothing from another host.
site_name: Sumo
site_description: Segment and analyse text at several levels with weighted finite-state rules
site_dir: build/site
use_directory_urls: false
strict: true
exclude_docs: hooks/
watch: [sumo, CONTRIBUTING.md]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks:
  - docs/hooks/reference.py
  - docs/hooks/outside_files.py
  - docs/hooks/code_blocks.py
  - docs/hooks/right_to_left.py

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight, toc.follow]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: indigo
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: indigo
extra_css: [manual.css]
extra:
  generator: false

plugins:
  - search:
      separator: '[\s,.:;()\[\]"=]+'

markdown_extensions:
  - tables
  - toc:
      permalink: true
      toc_depth: 3
  - pymdownx.highlight
  - pymdownx.superfences:
      preserve_tabs: true  # readers copy CoNLL-U from the pages

not_in_nav: repository/
nav:
  - Start here: index.md
  - Installing: install.md
  - Your own analyzer:
      - Tutorial: tutorial.md
      - From a treebank: treebanks.md
      - From a morphology: morphologies.md
      - Correcting and retraining: correcting.md
  - Shipped analyzers:
      - English: english.md
      - French: french.md
      - Arabic: arabic.md
      - Arabic entities: entities.md
      - Chinese, Japanese and Thai: chinese-japanese-thai.md
  - Tools:
      - Command line: command-line.md
      - Python: python.md
      - Formats: formats.md
      - Explaining and drawing: debugging.md
      - Searching a corpus: search.md
      - Generation: generation.md
      - The web page: web.md
      - The shell: shell.md
      - Editors: editors.md
  - The language:
      - Patterns and rewrite rules: language.md
      - Grammars and negative rules: grammars.md
      - Lexicons and paradigms: lexicons.md
      - Training and evaluation: training.md
      - The control language: control.md
      - Documents and structures: documents.md
      - Standard scripts: std.md
      - What is compiled again: cache.md
  - Reference:
      - Index of built-ins: builtins.md
      - Index of the Python API: api.md
      - Glossary: glossary.md
      - Figures: figures.md
      - Data and licences: data.md
  - The source:
      - Architecture: architecture.md
      - Contributing: repository/CONTRIBUTING.md

site_name: recflow
site_description: Embeddings, lags, drivers and line measures from recurrences
strict: true
exclude_docs: "*.py"
validation:
  anchors: warn
  omitted_files: warn
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, tables, { toc: { permalink: true, toc_depth: 3 } }]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/extension.py]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Which call to use: index.md
  - Tutorials: [tutorial-embedding.md, tutorial-lag.md, tutorial-study.md]
  - Methods: [embeddings.md, rqa.md, batches.md, long-records.md, significance.md, lags.md, drivers.md, recipes.md, method.md, paper.md]
  - Use: [data.md, cli.md, reference.md, integration.md, backend.md, performance.md, development.md]

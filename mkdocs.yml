site_name: kjma-widgets
site_description: Paint, simulate and infer DNA replication programs with KJMA theory, in Jupyter.
strict: true
exclude_docs: images/record.py
use_directory_urls: false  # So that the built pages also work from a folder.

theme:
  name: readthedocs
  highlightjs: false  # The pages load nothing from elsewhere.
extra_css: [style.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - tables
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Start here: index.md
  - Installing and teaching: install.md
  - The workbench:
      - The four steps: workbench.md
      - Single cells and mixtures: workbench-theory.md
  - The widgets:
      - Linking widgets: widgets/index.md
      - RateEditor: widgets/rate-editor.md
      - ProgramView: widgets/program-view.md
      - Measurement: widgets/measurement.md
      - PriorEditor: widgets/prior-editor.md
      - Inversion: widgets/inversion.md
      - BandPlot: widgets/band-plot.md
      - Challenge: widgets/challenge.md
      - Explorer: widgets/explorer.md
      - Planner: widgets/planner.md
  - Your own data:
      - Reading data: data.md
      - The command line: command-line.md
      - A genome from Python: genome.md
      - Comparing conditions: compare.md
      - Predicting and planning: predict.md
      - Experiments: assays.md
      - Synthetic experiments: simulate.md
      - What to trust: trust.md
  - From Python:
      - Inference: inference.md
      - Point origins, mixtures and slow zones: theory.md
      - Single cells: single-cells.md
      - A new kind of experiment: new-assay.md
      - API: api.md
      - Saved results: saved-files.md
  - Behind it:
      - The model and its numerics: model.md
      - Performance and validation: performance.md
      - Architecture: architecture.md
      - Development: development.md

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
  - Tutorials:
      - Ten notebooks: tutorials/index.md
      - The workbench: tutorials/workbench.md
  - How-to guides:
      - Install: how-to/install.md
      - Teach a class: how-to/teach.md
      - Fit a genome: how-to/genome.md
      - Compare conditions: how-to/compare.md
      - Predict and plan: how-to/predict.md
      - Simulate an experiment: how-to/simulate.md
      - Run on a cluster: how-to/cluster.md
      - Fit one chromosome: how-to/inference.md
      - Use the forward theory: how-to/theory.md
      - Simulate single cells: how-to/single-cells.md
      - Add a kind of experiment: how-to/new-assay.md
      - Upgrade from 0.1: how-to/upgrade.md
      - Develop: how-to/development.md
  - Explanation:
      - What to trust: explanation/trust.md
      - Experiments: explanation/assays.md
      - Real data and hyperparameters: explanation/real-data.md
      - The model and its numerics: explanation/model.md
      - Performance and validation: explanation/performance.md
      - Architecture: explanation/architecture.md
  - Reference:
      - Glossary: reference/glossary.md
      - The command line: reference/command-line.md
      - Reading data: reference/data.md
      - API: reference/api.md
      - File formats: reference/saved-files.md
      - Hosts and versions: reference/hosts.md
      - Widgets:
          - Linking widgets: reference/widgets/index.md
          - RateEditor: reference/widgets/rate-editor.md
          - ProgramView: reference/widgets/program-view.md
          - Measurement: reference/widgets/measurement.md
          - PriorEditor: reference/widgets/prior-editor.md
          - Inversion: reference/widgets/inversion.md
          - BandPlot: reference/widgets/band-plot.md
          - Challenge: reference/widgets/challenge.md
          - Explorer: reference/widgets/explorer.md
          - Planner: reference/widgets/planner.md

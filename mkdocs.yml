site_name: bucketcut
site_description: An exact solver and plugin framework for the travelling salesman problem with time windows
site_dir: build/site
use_directory_urls: false  # so that the site also works from the file system
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  /_tools/

theme:
  variant: classic
  font: false  # nothing is fetched from the network
  palette: { primary: blue grey, accent: deep orange }
  features: [navigation.tabs, navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra:
  generator: false
extra_css: [style.css]

markdown_extensions:
  - attr_list
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight: { pygments_lang_class: true }
  - pymdownx.superfences
  - formulas:Formulas  # these two are in docs/_tools
  - reference:Reference
plugins:
  - search
  - autorefs
  - mkdocstrings:
      handlers:
        python:
          paths: [.venv/typed]  # holds a link from the name bucketcut to core/
          options:
            docstring_section_style: list
            docstring_options: { warn_missing_types: false, returns_multiple_items: false, returns_named_value: false }
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            line_length: 88
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true

nav:
  - Start: index.md
  - Tutorials:
      - tutorials/route.md
      - tutorials/ablation.md
      - tutorials/buckets.md
      - tutorials/plugin.md
  - Guides:
      - Solve:
          - guides/solving.md
          - guides/configuration.md
          - guides/objectives.md
          - guides/recipes.md
          - guides/spreadsheets.md
          - guides/rush-hours.md
          - guides/files.md
          - guides/certificates.md
      - Extend:
          - guides/plugins.md
          - guides/engines.md
          - guides/checking.md
          - guides/inspecting.md
          - guides/architecture.md
      - Measure:
          - guides/studies.md
          - guides/reports.md
          - guides/instances.md
  - The method:
      - Mathematics:
          - method/problem.md
          - method/formulations.md
          - method/preprocessing.md
          - method/buckets.md
          - method/cuts.md
          - method/classic-cuts.md
          - method/lagrangian.md
          - method/labels.md
          - method/branch-and-cut.md
          - method/layered-graph.md
          - method/ddd.md
          - method/time.md
          - method/time-dependent.md
          - method/exactness.md
          - method/sources.md
      - Measurements:
          - measurements/index.md
          - measurements/benchmarks.md
          - measurements/thesis.md
          - measurements/formulations.md
          - measurements/buckets.md
          - measurements/cuts.md
          - measurements/engines.md
          - measurements/time-dependent.md
  - Reference:
      - Python:
          - reference/bucketcut.md
          - reference/hooks.md
          - reference/toolkit.md
          - reference/studies.md
          - reference/testing.md
      - Solver:
          - reference/commands.md
          - reference/settings.md
          - reference/presets.md
          - reference/plugins.md
          - reference/result.md
      - Files:
          - reference/formats.md
          - reference/certificate.md
          - reference/study-files.md
          - reference/bundled-studies.md

site_name: Graetz
site_description: An exact time-domain simulator for rectifiers
site_dir: build/site
use_directory_urls: false # so that the site also opens from a folder, with no server
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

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
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            preload_modules: [simulator] # where the names of graetz are defined
            extensions: [docs/extensions.py]
            filters: ["!^_", "^__(call|getitem)__$"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - First steps:
      - first-steps/one-diode.md
      - first-steps/capacitor.md
      - first-steps/six-pulse.md
      - first-steps/thyristor-bridge.md
  - Tasks:
      - tasks/factory-study.md
      - tasks/spice-netlist.md
      - tasks/size-a-choke.md
      - tasks/find-a-resonance.md
      - tasks/tolerances.md
      - tasks/measured-record.md
      - tasks/control-loop.md
      - tasks/voltage-sag.md
      - tasks/python.md
  - Reference:
      - Circuits:
          - reference/netlist.md
          - reference/blocks.md
          - reference/equipment.md
          - reference/nonlinear.md
          - reference/spice.md
          - reference/semiconductors.md
          - reference/schematics.md
      - Commands and results:
          - reference/commands.md
          - reference/probes.md
          - reference/power.md
          - reference/steady.md
          - reference/formats.md
      - Studies:
          - reference/limits.md
          - reference/standards.md
          - reference/scan.md
          - reference/sweeps.md
          - reference/solve.md
          - reference/records.md
          - reference/compare.md
          - reference/report.md
      - Python:
          - reference/python.md
          - reference/api.md
      - reference/installation.md
  - Background:
      - background/engine.md
      - background/methods.md
      - background/accuracy.md
      - background/benchmarks.md
      - Papers:
          - background/papers.md
          - background/papers/volkov.md
          - background/papers/osipov.md
          - background/papers/safonov.md
          - background/papers/sinchuk.md
          - background/papers/cioska.md
          - background/papers/cigre.md

site_name: sepopt
site_description: The cheapest set of experiments that reveals a causal graph, proved optimal
strict: true
theme: {name: readthedocs, highlightjs: false}
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
markdown_extensions: [tables, fenced_code]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_source: false
            show_root_heading: true
            show_bases: false
            separate_signature: true
            show_signature_annotations: false
            docstring_options: {warn_missing_types: false}
nav:
  - index.md
  - tutorial.md
  - Plan experiments: [formats.md, edges.md, solving.md, plans.md, frontier.md, recovery.md, rounds.md]
  - Get a proved optimum:
      [certificates.md, exact.md, levels.md, direct.md, chordal.md, programs.md, independent-sets.md]
  - Audit an algorithm: [algorithms.md, audit.md, study.md]
  - Reference: [api.md, benchmarks.md, architecture.md]

site_name: knapsack-pipeline
strict: true
use_directory_urls: false
hooks: [tools/site_hooks.py]

theme:
  name: material
  font: false  # The theme's fonts would come from an outside host.
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

extra_css: [site.css]

plugins:
  - search:
      separator: '[\s\-.,:()=/`]+'

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Learn:
      - From a spreadsheet to a decision: tutorial-decision.md
      - From an idea to a paper: tutorial-paper.md
      - concepts.md
      - scope.md
  - Solve a problem:
      - input-formats.md
      - rules.md
      - several-knapsacks.md
      - multidimensional.md
  - Compare solvers:
      - suites.md
      - writing-a-solver.md
      - own-problem.md
      - tuning.md
      - report.md
      - results.md
      - clusters.md
  - Reference:
      - commands.md
      - python-api.md
      - solvers.md
      - replication.md
      - performance.md
      - upgrading.md
  - Contribute:
      - contributing.md
      - architecture.md

title: Inferring stress from wearables
author: the stresskit authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", "**/.ipynb_checkpoints", dist, README.md]

execute:
  execute_notebooks: force # A cache of outputs would not notice a change in the package.
  timeout: 300
  stderr_output: remove-warn

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

repository:
  url: ""

sphinx:
  extra_extensions: [sphinx-mathjax-offline]
  local_extensions:
    site_extension: tools
  config:
    html_context: { default_mode: auto }
    html_static_path: [notebooks/_static]
    html_css_files: [book.css]
    myst_heading_anchors: 3
    nb_execution_show_tb: true
    nb_ipywidgets_js: {} # Widgets need no script from another host.
    nb_merge_streams: true

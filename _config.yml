title: Forecasting Pacific salmon
author: The salmonfc developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", "**/.*"]

execute:
  execute_notebooks: "off"  # pages show the stored outputs; `salmonfc book --rerun` remakes them

bibtex_bibfiles: [references.bib]

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath, html_image]

html:
  home_page_in_navbar: true

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
    - salmonfc.book.extension
  config:
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    autodoc_typehints: description
    autodoc_typehints_description_target: documented_params
    python_use_unqualified_type_names: true
    bibtex_default_style: plain
    bibtex_reference_style: round
    html_context: {default_mode: auto}
    html_css_files: [book.css]
    html_favicon: docs/static/favicon.svg
    html_show_search_summary: false  # summaries need a web server, and the book must work from disk
    html_static_path: [docs/static]
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: []
      use_download_button: false  # `salmonfc workshop` gives notebooks that read well in Jupyter
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    nb_render_markdown_format: myst
    toc_object_entries_show_parents: hide

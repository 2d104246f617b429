title: The EOQ companion
author: the eoqlib contributors
copyright: "2026"
only_build_toc_files: true
# Everything but book/. Without this, Sphinx would read the notebooks inside .venv.
exclude_patterns: [_build, ".*", "**.ipynb_checkpoints", assignments, eoqlib, submissions, tests, tools]

execute:
  execute_notebooks: "off"  # tools/site/running.py runs them, and keeps their outputs

parse:
  myst_enable_extensions: [dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
  local_extensions:
    tools.site: .
  config:
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    numfig: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_google_docstring: false
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_rtype: false
    toc_object_entries: false
    html_static_path: [book/_static]
    html_css_files: [theme.css, book.css, compare.css, pictures.css]
    html_js_files: [theme.js, tables.js]
    html_logo: book/_static/icon.svg
    html_favicon: book/_static/icon.svg
    html_use_index: false
    mathjax_path: mathjax/startup.js  # tools/site/theme.py copies these parts into the site
    mathjax3_config:
      loader: {load: [input/tex, output/chtml, a11y/assistive-mml]}
    html_context:
      default_mode: auto
    html_theme_options:
      logo: {text: The EOQ companion, alt_text: ""}
      toc_title: On this page
      search_bar_text: Search the book
      home_page_in_toc: true
      use_fullscreen_button: false

- id: derive-check
  name: derive check
  description: Find the wrong lines in the mathematics of LaTeX, Markdown and notebook files.
  entry: derive check
  language: python
  files: (?i)\.(tex|ltx|latex|md|markdown|qmd|rmd|mdx|ipynb)$
  # One run, so that a chapter is seen with the file that inputs it; derive uses the cores itself.
  require_serial: true

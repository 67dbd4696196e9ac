# Runs the derive that is on your PATH. docs/checking.md shows how to have pre-commit install it instead.
repos:
  - repo: local
    hooks:
      - id: derive-check
        name: derive check
        entry: derive check
        language: system
        files: \.(tex|md|ipynb)$
        require_serial: true

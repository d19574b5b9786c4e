# The tools come from the "dev" extra in .venv. Each reads its settings in pyproject.toml.
repos:
  - repo: local
    hooks:
      - &whole_tree
        id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check
        language: system
        pass_filenames: false
      - <<: *whole_tree
        id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format
      - <<: *whole_tree
        id: mypy
        name: mypy
        entry: .venv/bin/mypy
      - <<: *whole_tree
        id: lint-imports
        name: lint-imports
        entry: .venv/bin/lint-imports

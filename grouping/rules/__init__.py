"""One file per rule: its key, validation, words, check and primitives. `registry` lists them."""

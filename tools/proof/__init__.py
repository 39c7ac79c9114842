"""The proof that a change moved no number: see "Proving that no number moved" in docs/development.md."""

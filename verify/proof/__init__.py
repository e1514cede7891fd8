"""The proof from the cells: docs/proof.md has the argument."""

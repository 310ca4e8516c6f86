"""The parts of tools/evaluate."""

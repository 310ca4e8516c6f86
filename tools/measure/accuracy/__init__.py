"""The parts of tools/measure/evaluate."""

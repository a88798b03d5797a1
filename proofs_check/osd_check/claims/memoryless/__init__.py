"""The steps that the proof for the reading `memoryless` adds. docs/accounting.md has that proof."""

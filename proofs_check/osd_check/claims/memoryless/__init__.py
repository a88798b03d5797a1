"""The steps that the proof for the reading `memoryless` adds. docs/audit/accounting.md has that proof."""

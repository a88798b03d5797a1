"""The steps that the proof for `memoryless` adds. docs/audit/accounting.md has that proof."""

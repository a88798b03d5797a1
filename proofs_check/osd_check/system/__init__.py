"""What meets the operating system: signals, messages on a terminal, and output files."""

"""What meets the operating system: signals, child processes, messages on a terminal, and output files."""

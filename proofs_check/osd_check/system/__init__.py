"""What meets the operating system: signals, child processes, messages and output files."""

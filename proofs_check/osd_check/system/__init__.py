"""What meets the operating system: clocks, signals, child processes, messages and output files."""

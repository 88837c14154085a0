"""One file for each `bin/experiment NAME`."""

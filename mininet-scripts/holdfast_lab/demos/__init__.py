"""One file for each `bin/demo NAME`."""

"""One file for each instrument. A new file here is found by itself."""

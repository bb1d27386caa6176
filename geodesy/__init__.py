"""Arrays to arrays, one module or subpackage per method. No files and no printing."""

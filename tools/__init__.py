"""The executables: one module or subpackage each, on the shared plumbing of ``cli``."""

__version__ = "0.1.0"

"""The errors of storage and clusters. The command line shows them without a traceback."""

from solvers import InputError


class StoreError(InputError):
    """The results folder cannot be read or written."""


class ClusterError(InputError):
    """The Ray cluster cannot be used."""

"""The release's number, which `setup.cfg` reads too."""

VERSION = "0.4.0"

"""The release. It stands apart so that no module has to import the package itself."""

VERSION = "0.5.0"

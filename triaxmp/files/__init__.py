"""Reading and writing tables. No number passes through a float. docs/files.md lists the rules."""

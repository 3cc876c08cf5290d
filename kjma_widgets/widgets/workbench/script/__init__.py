"""The workbench's contents as a script of public calls."""

"""The layouts that are recognised, each a module with `matches(sheet)` and `read(sheet)`."""

"""The intensity model of many names, with a common factor and a common clock."""

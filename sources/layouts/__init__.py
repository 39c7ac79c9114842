"""One module a file layout."""

"""The settings of a workspace, a module to a subject."""

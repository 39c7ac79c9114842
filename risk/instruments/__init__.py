"""The instruments that a position can hold, behind one interface."""

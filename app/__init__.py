"""The page of `lotlead app`. It keeps files and runs the library's functions, and nothing here is public."""

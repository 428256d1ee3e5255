"""The loops that Numba compiles. Import them only where they are run: Numba takes a while to load.

Numba notices a change only in the file of a cached function. After editing a helper that others import, delete this
folder's __pycache__.
"""

"""The front file: a versioned .npz without pickle, laid out as docs/front-file.md describes.

Files of every released version must open for ever. To change the layout, raise `VERSION` and keep
a reader for each earlier one.
"""

from chancefront.front.storage.layout import VERSION
from chancefront.front.storage.reading import read
from chancefront.front.storage.writing import SaveError, write

__all__ = ["VERSION", "SaveError", "read", "write"]

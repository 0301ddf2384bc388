"""Named arrays in a zip file that `numpy.load` opens, read without trusting the sizes it states."""

import json
import math
import zipfile
from collections.abc import Mapping
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from chancefront.front.storage.layout import expect

_CHEAP_TO_PACK = 2**19  # Compressing this many bytes takes about 10 ms.
_BEST_DEFLATE_RATIO = 1032


def write_arrays(file: BinaryIO, arrays: Mapping[str, NDArray[Any]]) -> None:
    with zipfile.ZipFile(file, "w", compresslevel=1) as archive:
        for name, array in arrays.items():
            cheap = array.nbytes <= _CHEAP_TO_PACK or array.dtype == np.bool_
            archive.compression = zipfile.ZIP_DEFLATED if cheap else zipfile.ZIP_STORED
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                npy.write_array(member, array, version=(1, 0), allow_pickle=False)


def json_array(content: object) -> NDArray[np.uint8]:
    """JSON as bytes. File names and ids can hold lone surrogates, which strict UTF-8 refuses."""
    text = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
    return np.frombuffer(text.encode("utf-8", "surrogatepass"), np.uint8)


class ArrayFile:
    def __init__(self, file: BinaryIO) -> None:
        self._packed_bytes = file.seek(0, 2)
        self._zip = zipfile.ZipFile(file)

    def __contains__(self, name: str) -> bool:
        return f"{name}.npy" in self._zip.namelist()

    def unpacked_bytes(self) -> int:
        return sum(entry.file_size for entry in self._zip.infolist())

    def array(self, name: str) -> NDArray[Any]:
        """An array of plain numbers, in C order and this machine's byte order."""
        expect(name in self, f"{name} is missing")
        entry = self._zip.getinfo(f"{name}.npy")
        expect(
            entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            and entry.file_size <= _BEST_DEFLATE_RATIO * self._packed_bytes,
            f"{name} cannot be unpacked",
        )
        with self._zip.open(entry) as member:
            expect(npy.read_magic(member) == (1, 0), f"{name} is not an array")
            shape, _, dtype = npy.read_array_header_1_0(member)
            expect(dtype.kind in "biuf", f"{name} does not hold numbers")
            # NumPy allocates what the header claims, and zip checks its CRC only at the last byte.
            stated = member.tell() + math.prod(shape) * dtype.itemsize
            expect(stated == entry.file_size, f"{name} is not of the size it states")
            member.seek(0)
            array = npy.read_array(member, allow_pickle=False)
        return np.asarray(array, dtype.newbyteorder("="), order="C")

    def column(self, name: str, dtype: type[np.generic]) -> NDArray[Any]:
        array = self.array(name)
        expect(array.ndim == 1 and array.dtype == dtype, f"{name} has the wrong shape or type")
        return array

    def json(self, name: str) -> Any:
        return json.loads(self.column(name, np.uint8).tobytes().decode("utf-8", "surrogatepass"))

"""Decodes the base64 arrays of mzML and mzXML."""

import zlib

import numpy as np
import pybase64

from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import InputCorruptError
from xl_plugin.files import limits

# MS-Numpress packs a value into as little as half a byte.
_NUMPRESS_GROWTH = {"linear": 16, "pic": 16, "slof": 4}


def decode_array(text: str, dtype: str, zipped: bool, place: str) -> Floats:
    """`dtype` is NumPy's name for the type, or the name of an MS-Numpress method."""
    room = limits.MAX_ARRAY_BYTES // _NUMPRESS_GROWTH.get(dtype, 1)
    try:
        data = _from_base64(text)
        is_whole = True
        if zipped and data:
            unpacker = zlib.decompressobj()
            data = unpacker.decompress(data, room + 1)
            is_whole = unpacker.eof
        if len(data) > room:
            raise InputCorruptError(
                f"{place}: an array may unpack to more than the limit of {limits.MAX_ARRAY_BYTES:,} bytes. "
                "Convert the raw file with peak picking."
            )
        if not is_whole:
            raise zlib.error("the packed data ends early")
        return _numpress(data, dtype) if dtype in _NUMPRESS_GROWTH else np.frombuffer(data, dtype)
    except (ValueError, RuntimeError, zlib.error) as error:
        raise damaged_peaks(place) from error


def _from_base64(text: str) -> bytes:
    try:
        return pybase64.b64decode(text, validate=True)
    except ValueError:
        return pybase64.b64decode("".join(text.split()), validate=True)


def damaged_peaks(place: str) -> InputCorruptError:
    return InputCorruptError(f"{place}: its peaks are damaged. Copy the file again, or convert the raw file again.")


def _numpress(data: bytes, method: str) -> Floats:
    import pyopenms

    config = pyopenms.NumpressConfig()
    config.setCompression(method)
    values: list[float] = []
    pyopenms.MSNumpressCoder().decodeNPRaw(data, values, config)
    return np.array(values)

"""An XDMF file's XML, with its references followed, and the arrays that it points to."""

import math
import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import h5py
import numpy as np

from fepost.arrays import Array
from fepost.errors import InputError
from fepost.readers.limits import check_count, damaged

_KINDS = {"float": "f", "int": "i", "uint": "u", "char": "i", "uchar": "u"}
_INCLUDE = re.compile(r"\{.*XInclude\}include")
_BEST_COMPRESSION = 10_000


class Document:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._top = Element("top")  # above the root, so that absolute paths can name the root
        try:
            self._top.append(ElementTree.parse(path).getroot())
        except (ElementTree.ParseError, ValueError, LookupError) as error:
            raise damaged(path, str(error)) from None
        self._found: dict[str, list[Element]] = {}

    def children(self, parent: Element, tag: str) -> list[Element]:
        """Those with `tag`, including the ones that an xi:include brings in from elsewhere in the file."""
        found = []
        for child in parent:
            found += self._included(child) if _INCLUDE.fullmatch(child.tag) else [child]
        return [child for child in found if child.tag == tag]

    def find(self, xpath: str) -> list[Element]:
        if xpath not in self._found:
            try:
                self._found[xpath] = self._top.findall(f".{xpath.strip()}")
            except (SyntaxError, KeyError, TypeError):
                raise InputError(f"{self.path}: the reference '{xpath}' is not understood. Save it as .vtu.") from None
        return self._found[xpath]

    def item(self, parent: Element) -> Element:
        """The one DataItem of a topology, geometry or attribute."""
        items = self.children(parent, "DataItem")
        if len(items) != 1:
            raise InputError(f"{self.path}: a {parent.tag} has {len(items)} data items, not one. Save it as .vtu.")
        return self.followed(items[0])

    def followed(self, item: Element) -> Element:
        reference = item.get("Reference")
        if reference is None:
            return item
        targets = self.find((item.text or "") if reference == "XML" else reference)
        if not targets:
            raise damaged(self.path, f"a {item.tag} refers to one that is not there")
        return targets[0]

    def shape(self, item: Element) -> tuple[int, ...]:
        words = item.get("Dimensions", "").split()
        if not words or not all(re.fullmatch("[0-9]{1,18}", word) for word in words):
            raise damaged(self.path, f"a data item has the dimensions '{item.get('Dimensions', '')}'")
        check_count(self.path, "values", math.prod(map(int, words)))
        return tuple(map(int, words))

    def kind(self, item: Element) -> str:
        return _KINDS.get((item.get("DataType") or item.get("NumberType") or "Float").lower(), "f")

    def values(self, item: Element) -> Array:
        if item.get("ItemType", "Uniform").lower() != "uniform":
            raise InputError(f"{self.path} has {item.get('ItemType')} data items, which are not read. Save it as .vtu.")
        shape, text = self.shape(item), (item.text or "").strip()
        storage = item.get("Format", "XML").upper()
        try:
            if storage == "HDF":
                values = self._from_hdf5(text, math.prod(shape))
            elif storage == "BINARY":
                values = self._from_binary(item, text, math.prod(shape))
            else:
                values = np.array(text.split(), np.float64 if self.kind(item) == "f" else np.int64)
            return values.reshape(shape)
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, OSError, RuntimeError, OverflowError) as error:
            raise damaged(self.path, f"the data '{text[:60]}' cannot be read as {shape} numbers ({error})") from None

    def data_files(self) -> list[Path]:
        names = set()
        for item in self._top.iter("DataItem"):
            storage, text = item.get("Format", "").upper(), item.text or ""
            if storage in ("HDF", "BINARY") and "Reference" not in item.attrib:
                names.add(text.rpartition(":")[0] if storage == "HDF" else text)
        return sorted({self._beside(name) for name in names})

    def _included(self, include: Element) -> list[Element]:
        pointer = re.fullmatch(r"xpointer\((.*)\)", include.get("xpointer", "").strip())
        if include.get("href") or not pointer:
            raise InputError(f"{self.path} includes another file, which is not read. Save it as one file, or as .vtu.")
        # meshio and FEniCS write `.../*[self::Topology or self::Geometry]`, which ElementTree cannot parse.
        xpath, _, choice = pointer[1].partition("[self::")
        tags = re.findall(r"(?:^|self::)(\w+)", choice)
        return [element for element in self.find(xpath) if not tags or element.tag in tags]

    def _beside(self, name: str) -> Path:
        file = self.path.parent / name.strip().replace("\\", "/")
        for candidate in (file, self.path.parent / file.name):  # the pair may have been moved
            if candidate.is_file():
                return candidate
        raise InputError(f"{self.path} keeps its data in {file}, which does not exist. Copy both files.")

    def _from_hdf5(self, text: str, count: int) -> Array:
        name, _, inner = text.rpartition(":")
        with h5py.File(file := self._beside(name), "r") as store:
            dataset = store[inner]
            if not isinstance(dataset, h5py.Dataset) or dataset.size != count or dataset.dtype.kind not in "biuf":
                raise ValueError("the HDF5 file holds something else there")
            check_count(file, "values", count, 1 / _BEST_COMPRESSION)
            return np.asarray(dataset[()])

    def _from_binary(self, item: Element, name: str, count: int) -> Array:
        is_byte = "char" in (item.get("DataType") or item.get("NumberType") or "").lower()
        order = {"big": ">", "little": "<"}.get(item.get("Endian", "").lower(), "=")
        number = np.dtype(f"{order}{self.kind(item)}{1 if is_byte else int(item.get('Precision', 4))}")
        file = self._beside(name)
        check_count(file, "values", count, number.itemsize)
        return np.fromfile(file, number, count, offset=int(item.get("Seek", 0)))

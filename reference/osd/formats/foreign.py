"""Formats that we do not read, so that a refusal can name them and say what to do."""

import re

_UNPACK = "unpack it first"
_AS_CSV = "save it as CSV"
_AS_EDGES = "give its edges to --graph as rows `from,to,length`"

_BINARY = {
    rb"PK\x03\x04": "a workbook or a zip archive; save or unpack it as CSV",
    rb"\xd0\xcf\x11\xe0": f"a workbook; {_AS_CSV}",
    rb"\x28\xb5\x2f\xfd|[P-_]\x2a\x4d\x18": "compressed with zstd; pipe it in, as in `zstdcat FILE "
    "| osd ... -`",
    rb"\x04\x22\x4d\x18": f"compressed with LZ4; {_UNPACK}",
    rb"\x1f\x9d": f"packed by `compress`; {_UNPACK}",
    rb"7z\xbc\xaf": f"a 7-Zip archive; {_UNPACK}",
    rb"Rar!\x1a": f"a RAR archive; {_UNPACK}",
    rb"(?s).{257}ustar[\0 ][0 ][0\0]": f"a tar archive; {_UNPACK}",
    rb"PAR1\x15": f"Parquet; {_AS_CSV}",
    rb"ARROW1\0": f"Arrow or Feather; {_AS_CSV}",
    rb"\x93NUMPY": f"a NumPy array; {_AS_CSV}",
    rb"\x89HDF": f"HDF5; {_AS_CSV}",
    rb"MATLAB \d\.\d MAT-file": f"a MATLAB file; {_AS_CSV}",
    rb"SQLite format 3\0": f"an SQLite database; {_AS_CSV}",
    rb"\x80[\x02-\x05]": f"a Python pickle; {_AS_CSV}",
    rb"%PDF-": "a PDF document",
}
_TEXT = {
    r"\A\s*(\[&\w\]\s*)?\([^;]*(\)[^;()]*;\s*\Z|:[\d.]+[,)])|\A#NEXUS": "a tree in Newick's "
    f"notation; {_AS_EDGES}",
    r"<graphml\b": f"GraphML; {_AS_EDGES}",
    r"\A\s*<(\?xml|!DOCTYPE|html)": f"XML or HTML; {_AS_CSV}",
    r"^graph\s*\[": f"GML; {_AS_EDGES}",
    r"^(strict )?(di)?graph\b[^\n{]*\{": f"Graphviz's DOT; {_AS_EDGES}",
    r"^p (sp|edge|col|max|min) +\d+ +\d+": f"a DIMACS graph; {_AS_EDGES}",
    r"\A%%MatrixMarket": f"in Matrix Market format; {_AS_EDGES}",
    r"^\*[Vv]ertices +\d": f"a Pajek network; {_AS_EDGES}",
    r"\A33[Dd]32945": f"a SteinLib graph; {_AS_EDGES}",
    r"^<NUMBER OF (ZONES|NODES)>": f"a TNTP network; {_AS_EDGES}",
    r'"type":\s*"FeatureCollection"': "GeoJSON; save it as CSV with the columns `lat` and `lon`",
    r"\A\s*\d+\s+\d+\s+\d+\s+0(\s+-?\d+){2}\s+0\s+0\s+\d+(\s+0){3}\s+1\s": "one of Li and Lim's "
    "instances, whose pairs of pickup and delivery have no meaning here",
    r"\Aversion https://git-lfs": "only a Git LFS pointer; fetch the file with `git lfs pull`",
}


def binary_format(data: bytes) -> str | None:
    return next((name for pattern, name in _BINARY.items() if re.match(pattern, data)), None)


def text_format(text: str) -> str | None:
    """To be asked only about a text that was refused: these patterns are not proof."""
    start = text[:2000]
    return next((name for pattern, name in _TEXT.items() if re.search(pattern, start, re.M)), None)

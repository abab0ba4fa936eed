"""Tell a format by its first bytes, and refuse by name the formats that are not read."""

import re
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from optbench import InputError

ZIP = rb"PK\x03\x04"
NPY = rb"\x93NUMPY"
MAT = rb"(?s)[^\x00]{4}.{120}(?:\x00\x01IM|\x01\x00MI)"
PARQUET = rb"PAR1\x15"
OLD_OFFICE = rb"\xd0\xcf\x11\xe0"

# Version 4 has no signature. It starts with the type, the shape and a flag of its first matrix, in either
# order of bytes.
_MAT_4 = rb"(?s)[\x00-\x34]\x00{3}.{8}[\x00\x01]\x00{3}|\x00\x00[\x03\x04].{9}\x00{3}[\x00\x01]"

_TO_CSV = "save the table as CSV"
_TO_MPS = "write a linear or quadratic program as MPS"
_ELSEWHERE = "which this problem does not read; name the file alone, and it picks its problem"
# For each start of a file: what the file is, and what to do. The first match counts.
_REFUSED = {
    NPY: f"a NumPy file, {_ELSEWHERE}",
    MAT: f"a MATLAB file, {_ELSEWHERE}",
    PARQUET: f"a Parquet file, {_ELSEWHERE}",
    OLD_OFFICE: f"an old Excel workbook or another Office file, {_ELSEWHERE}",
    rb"(?s).{257}ustar[ \x00]": "a tar archive; unpack it, and name a file in it",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "packed with 7-Zip, RAR or Zstandard; unpack it",
    rb"\x04\x22\x4d\x18|\x1f\x9d": "packed with LZ4 or Unix compress; unpack it",
    rb"\x80[\x02-\x05]|\((?:dp|lp)[01]\r?\n|c(?:copy_?reg|numpy[\w.]*)\r?\n_reconstruct": (
        "a Python pickle, which is never loaded, since loading one can run code; "
        "save the data with numpy.savez or DataFrame.to_csv"
    ),
    rb"(?s)MATLAB.{118}\x00\x02IM": "a MATLAB 7.3 file, which is HDF5; save it with save(..., '-v7')",
    rb"Octave-1-[LB]|(?s:# Created by Octave.*# type: (?:sparse|.*# type: ))": (
        "in Octave's own format; save it in Octave with save -v7"
    ),
    rb"\x89HDF\r\n|\x0e\x03\x13\x01": "an HDF5 or HDF4 file; read it with h5py, and save it with numpy.savez",
    rb"CDF[\x01\x02\x05]": "a NetCDF file; read it with xarray, and save it with numpy.savez",
    rb"RD[XAB][23]\r?\n|[XB]\n\x00\x00\x00[\x02\x03]|A\r?\n[23]\r?\n[0-9]{6}\r?\n": (
        f"an R data file (RData or RDS); {_TO_CSV}, in R with write.csv(x, file, row.names = FALSE)"
    ),
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": f"a SAS file; {_TO_CSV}, say after pandas.read_sas",
    rb"\$FL[23]@\(#\)|(?s:.{40}ASCII SPSS PORT FILE)": f"an SPSS file; {_TO_CSV}, say after pandas.read_spss",
    rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01\x00": f"a Stata file; {_TO_CSV}, say after pandas.read_stata",
    rb"(?s)ARROW1\x00|FEA1\x00|\xff{4}.{2}\x00\x00": (
        "a Feather or Arrow file; save the table as Parquet or CSV, say after pandas.read_feather"
    ),
    rb"ORC[\x00-\x08\x0e-\x1f]|ORC\n[\x00-\x08]|Obj\x01": f"an ORC or Avro file; {_TO_CSV}",
    rb"SQLite format 3\x00": f"an SQLite database; {_TO_CSV}, say with sqlite3 -header -csv",
    rb"(?s).{8}DUCK[\x00-\x7f]\x00\x00\x00": "a DuckDB database; save the table as Parquet or CSV",
    rb"(?s)\x00\x01\x00\x00Standard (?:Jet|ACE) DB": f"an Access database; {_TO_CSV}",
    rb"\x00\x00[\x08-\x0e][\x01-\x04]\x00": "an IDX file, as of MNIST; save the arrays with numpy.savez",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|(?s:RIFF.{4}WEBP|BM.{4}\x00{4})": (
        "an image (PNG, JPEG, GIF, TIFF, WebP or BMP); save the numbers as CSV or with numpy.save"
    ),
    rb"%PDF-": f"a PDF document; {_TO_CSV} from the program that made it",
    rb"\{\\rtf": "an RTF document; save it as plain text",
}
# These are text, so a byte-order mark and blank lines may come first.
_REFUSED_TEXT = {
    rb"(?i:(?:%.*+\s*+)*+@relation\s)": f"an ARFF file; {_TO_CSV}, say after scipy.io.arff.loadarff",
    rb"[gb][0-9]+(?: +[0-9]+)+\s*# problem": f"an AMPL .nl file; {_TO_MPS}, in AMPL with `write mNAME;`",
    rb"(?:#.*+\s*+)*+VER\s+[0-9]\s+(?:#.*+\s*+)*+[A-Z]{3}": f"a CBF file; {_TO_MPS}, or an SDP as SDPA",
    rb"(?:.*\n){2}[RCP][SUHZR][AE] {11}[ 0-9]{42}": (
        "a Harwell-Boeing or Rutherford-Boeing file; save the matrix as Matrix Market"
    ),
    rb"(?i:<!doctype html|<html|<table)": f"an HTML page; download the file itself, or {_TO_CSV}",
    rb"<\?xml": f"an XML file; {_TO_CSV}",
    rb"version https://git-lfs": "a Git LFS pointer, not the data; fetch them with `git lfs pull`",
}
# Zip archives, by a name among their members. The first match counts.
_ARCHIVES = {
    r"xl/workbook\.xml": f"a workbook, {_ELSEWHERE}",
    r"xl/workbook\.bin": "a binary Excel workbook (.xlsb); save it as .xlsx or CSV",
    r"content\.xml": "an OpenDocument file, such as .ods; save it as .xlsx or CSV",
    r"Index/Document\.iwa": "an Apple Numbers file; export it as .xlsx or CSV",
    r"(word|ppt)/.*": f"a Word or PowerPoint file; {_TO_CSV}",
    r".*/data\.pkl": "a PyTorch file, which holds a pickle and is never loaded; save it with numpy.savez",
    r"[^/]*\.npy": f"a NumPy file, {_ELSEWHERE}",
}
_JSON = re.compile(r'\s*(?:\{\s*"[^"\n]*"\s*:|\[\s*(?:[\[{]|"[^"\n]*"\s*[,\]]|-?[0-9][^\]]*,[^\]]*\]\s*$))')


def refuse_other_formats(path: Path, head: bytes) -> None:
    """Refuse a file that is to be read as text, if its first bytes are those of a known other format."""
    if re.match(ZIP, head):
        raise InputError(f"{path}: is {_kind_of_archive(path)}")
    text = head.removeprefix(b"\xef\xbb\xbf").lstrip()
    for signatures, start in ((_REFUSED, head), (_REFUSED_TEXT, text)):
        for signature, reason in signatures.items():
            if re.match(signature, start):
                raise InputError(f"{path}: is {reason}")
    if path.suffix.lower() == ".mat" and re.match(_MAT_4, head):
        raise InputError(f"{path}: is a MATLAB 4 file; save it in MATLAB with save(..., '-v7')")


def _kind_of_archive(path: Path) -> str:
    try:
        with ZipFile(path) as archive:
            names = archive.namelist()
    except (BadZipFile, NotImplementedError, OSError, ValueError):
        return "a zip archive or a workbook that is truncated, damaged or compressed again"
    known = (kind for member, kind in _ARCHIVES.items() if any(re.fullmatch(member, name) for name in names))
    return next(known, "a zip archive; unpack it, and name a file in it")


def refuse_json(path: Path, head: str) -> None:
    """Refuse JSON, whose commas would otherwise pass for those of a table."""
    if _JSON.match(head):
        raise InputError(f"{path}: is a JSON file; {_TO_CSV}, say after pandas.read_json")

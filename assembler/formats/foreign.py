"""Formats that are not read, and what to do about each. Parts of them would pass for data."""

import re

from energy.files import LineError

_AS_FASTA = "save it as FASTA"
_FOREIGN = {
    "PHYLIP": (r"\s*\d+\s+\d+\s*\n\S+\s+[A-Za-z-]{4}", _AS_FASTA),
    "NEXUS": (r"#NEXUS", _AS_FASTA),
    "MSF": (r"(?s)PileUp|!!.._MULTIPLE|.{0,200}\sMSF:", _AS_FASTA),
    "PIR": (r">[A-Z][A-Z1];", _AS_FASTA),
    "MAF": (r"##maf|(track .*\n)?a( score=.*)?\ns \S+ +\d+ +\d+ [-+]", "save one block as FASTA"),
    "the output of RNALfold": (
        r"(>.*\n)?[.()]+ +\( *-?\d+\.\d+\) +\d+( +z=.*)?\s*(\n|$)",
        "its folds are local; scan finds local knots, and predict --max-span a whole fold",
    ),
    "SEISMIC-RNA's table of clusters": (
        r"(?i)(.*\n){0,2}(K|Order|NumClusters)[,\t;]{2}.*\nCluster[,\t;]{2}",
        "save Position, Base and one cluster's Mutated and Informative columns under one heading",
    ),
    "SAM": (r"@(HD|SQ)\t", _AS_FASTA),
    "VCF": (r"##fileformat=VCF", _AS_FASTA),
    "PDB or mmCIF": (
        r"HEADER {4}|(ATOM|HETATM|MODEL|REMARK|CRYST1) {2,}\d"
        r"|(?s:.*\nATOM {2,}\d)|data_\w+\s+(#\s+)?(_|loop_)",
        "have RNApdbee or DSSR write its pairs as dot-bracket or BPSEQ, or give its sequence as "
        "FASTA",
    ),
    "the output of tRNAscan-SE": (
        r"\S+\.t(?i:rna)\d+ \(\d+-\d+\)\s+Length:|Sequence\s+tRNA\s+Bounds",
        "give the sequences that its --fasta writes, or each Seq line above its Str line with "
        "( for > and ) for <",
    ),
    "HTML": (r"(?i)<!doctype html|<html", "save it as plain text"),
    "RTF": (r"\{\\rtf", "save it as plain text"),
}


def refuse_foreign(head: list[str]) -> None:
    start = "\n".join(text[:200] for text in head[:20]).lstrip("\n")
    for name, (sign, advice) in _FOREIGN.items():
        if re.match(sign, start):
            raise LineError(1, f"this looks like {name}, a format that is not read; {advice}")

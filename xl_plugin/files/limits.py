"""What input may hold. Each limit is far above real use, so a file past one is damaged or not what it claims to be."""

MAX_LINE_BYTES = 32_000_000
MAX_RECORD_CHARACTERS = 100_000_000
"""One spectrum, protein or identification, comments included."""
MAX_RECORD_LINES = 3_000_000
MAX_PEAKS = 1_000_000
"""In one MS2 spectrum."""
MAX_ARRAY_BYTES = 200_000_000
"""One binary array of an XML file, unpacked. Ion-mobility frames make the largest."""
MAX_CHARGE = 100
"""The highest precursor charge that a text file may name."""
MAX_PROTEIN_RESIDUES = 1_000_000
MAX_FASTA_CHARACTERS = 500_000_000
MAX_UNPACK_RATIO = 200
"""Unpacked to packed size of a gzipped file, once more than UNPACK_ALLOWANCE_BYTES have come out."""
UNPACK_ALLOWANCE_BYTES = 50_000_000
MAX_XML_DEPTH = 100
MAX_INI_CHARACTERS = 20_000_000
MAX_XML_RECORD_ELEMENTS = 500_000

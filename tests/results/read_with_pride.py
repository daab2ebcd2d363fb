"""Prints as JSON what mzidentml-reader, the parser of PRIDE and xiVIEW, stores of our files.

It runs in that environment. The peak lists must lie beside the files. Nothing here may reach the network.
"""

import json
import logging
import socket
import sqlite3
import sys
from functools import cache
from pathlib import Path

import obonet
import psims
import schema
from lxml import etree
from parser import MzIdParser
from parser.csv_parser.FullCsvParser import FullCsvParser
from parser.DatabaseWriter import DatabaseWriter
from psims.controlled_vocabulary import controlled_vocabulary
from pyteomics import xml

SCHEMA = etree.XMLSchema(file=Path(schema.__file__).with_name("mzIdentML1.3.0.xsd"))
TABLES = ("match", "spectrum", "modifiedpeptide", "enzyme", "spectrumidentificationprotocol")


def refuse(*_):
    raise SystemExit("the network was asked")


def stored(path):
    database = path.with_name(f"{path.name}.sqlite")
    writer, found = DatabaseWriter(f"sqlite:///{database}", upload_id=1, pxid="test"), {}
    if path.suffix == ".mzid":
        SCHEMA.assertValid(etree.parse(path))
        MzIdParser.SqliteMzIdParser(str(path), str(path.parent), writer, logging.getLogger()).parse()
    else:
        parser = FullCsvParser(str(path), str(path.parent), str(path.parent), writer, logging.getLogger())
        parser.check_required_columns()
        parser.parse()
        found["ion_types"] = parser.csv_reader["iontypes"].tolist()
    connection = sqlite3.connect(database)
    connection.row_factory = sqlite3.Row
    return found | {table: list(map(dict, connection.execute(f'SELECT * FROM "{table}"'))) for table in TABLES}


socket.getaddrinfo = socket.socket.connect = refuse
controlled_vocabulary.obo_cache.use_remote = False
MzIdParser._PSI_MS_OBO_URL = str(next(Path(psims.__file__).parent.rglob("psi-ms.obo*")))
# Each file would load the vocabulary again, twice.
obonet.read_obo, xml.load_psims = cache(obonet.read_obo), cache(xml.load_psims)
print(json.dumps([stored(Path(name)) for name in sys.argv[1:]], default=len))

"""Compressed files."""

import bz2
import gzip
import json
import lzma

import pytest
from helpers import models, run
from thresholds import lowered

import optic


@pytest.mark.parametrize(("module", "extension"), [(gzip, "gz"), (bz2, "bz2"), (lzma, "xz")])
@pytest.mark.slow
def test_compressed_files_are_read_and_written_within_the_size_limit(module, extension, tmp_path):
    path = tmp_path / f"table.csv.{extension}"
    path.write_bytes(module.compress("a\n1\n".encode("utf-16")))
    assert models(optic.load(path)) == {"1"}
    assert run("synth", path, "-o", tmp_path / f"out.json.{extension}").returncode == 0
    assert json.loads(module.decompress((tmp_path / f"out.json.{extension}").read_bytes()))["clauses"] == [
        [1]
    ]
    packed = module.compress(b"a\n" + b"1\n" * 1_000_000)
    for data, message in ((packed, "unpacks to more than the limit"), (packed[:20], "damaged or cut short")):
        path.write_bytes(data)
        with lowered(**{"base.limits.FILE_BYTES": 1 << 20}), pytest.raises(optic.InputError, match=message):
            optic.load(path)

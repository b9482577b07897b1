"""Specs as a release saved them, with the result that it gave. Never rewrite these files."""

import json
import tomllib
from pathlib import Path

import pytest

import layoutgen

FOLDER = Path(__file__).with_name("released")


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {path}.union(*(key_paths(own, f"{path}.{key}") for key, own in value.items()))
    return {path}.union(*(key_paths(own, path) for own in value)) if isinstance(value, list) else {path}


@pytest.mark.parametrize("spec", sorted(FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_a_tuned_spec_still_draws_its_dimensions(spec, tmp_path):
    result = layoutgen.build(spec, out=tmp_path, formats="gds")
    pinned = tomllib.loads(spec.read_text("utf-8"))["part"]["dimensions"]
    assert result.passed
    assert result.dimensions == {name: float(length.removesuffix(" mm")) for name, length in pinned.items()}


def test_a_result_still_has_every_key(tmp_path):
    result = layoutgen.build(FOLDER / "hairpin-bandpass-tuned.toml", out=tmp_path, formats="gds")
    then, now = (json.loads((own / "hairpin-bandpass.json").read_bytes()) for own in (FOLDER, result.folder))
    assert key_paths(then) <= key_paths(now)
    assert (now["format"], now["ports"]) == (then["format"], then["ports"])

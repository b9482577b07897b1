import json
import tomllib

import jsonschema
import pytest

import layoutgen
from layoutgen.parts.registry import part_class, part_types
from layoutgen.spec.guide import starter_spec
from layoutgen.spec.reader import read
from layoutgen.spec.schema import schema_text
from layoutgen.spec.writer import spec_text
from tests.support.specs import CELLS, RING

SHIPPED = (CELLS.parent / "docs/spec.schema.json").read_text("utf-8")
SCHEMA = jsonschema.Draft7Validator(json.loads(SHIPPED))


def test_the_shipped_schema_is_current_and_valid():
    assert schema_text() == SHIPPED, "Run `make docs`."
    jsonschema.Draft7Validator.check_schema(SCHEMA.schema)


def test_every_library_spec_and_starter_passes_as_typed_and_as_saved():
    texts = [path.read_text("utf-8") for path in CELLS.rglob("*.toml")]
    texts += (spec_text(read(path, {}).spec) for path in CELLS.rglob("*.toml"))
    texts += (starter_spec(part_class(name)) for name in part_types())
    faults = {
        f"{e.json_path}: {e.message}" for text in texts for e in SCHEMA.iter_errors(tomllib.loads(text))
    }
    assert faults == set()


@pytest.mark.parametrize(
    "slip",
    [
        {"substrate": {"er": 2.2, "thikness": "1 mm"}},
        {"substrate": {"er": 2.2, "thickness": 0.8}},
        {"part": {"type": "hybrid-rung", "frequency": "3 GHz"}},
        {"part": {"type": "hybrid-ring", "frequency": "3 GHz", "order": 3}},
        {"part": {"type": "bandpass", "band": ["2 GHz", "3 GHz"], "style": "hairy"}},
        {"part": {"type": "assembly", "parts": {"a": {"type": "line", "lenght": "9 mm"}}}},
        {"launch": {"p1": "bnc"}},
        {"artwork": {"polarity": "reversed"}},
        {"boards": {}},
    ],
    ids=str,
)
def test_a_slip_that_a_build_refuses_is_marked(slip, tmp_path):
    spec = tomllib.loads(RING) | slip
    assert not SCHEMA.is_valid(spec)
    with pytest.raises(layoutgen.InputError):
        layoutgen.build(spec, out=tmp_path)

"""A random school, written in each shape and language, is read back as it was."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rooster_school.formats.reading import read_files
from tests.support.exports import taught
from tests.support.grids import CELLS, HEADERS, SHAPES, Writer, as_csv, as_ods, as_xls, as_xlsx


def comes_back(writer, shape, saved):
    imported = read_files(saved(shape(writer)))
    assert taught(imported.school) == writer.expected(shape)
    assert imported.tolerated == ()


@pytest.mark.parametrize("language", HEADERS)
@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=3)
@given(st.randoms(use_true_random=True), st.sampled_from(list(CELLS)))
def test_in_every_shape_and_language(shape, language, rng, owner):
    comes_back(Writer(rng, language, owner), shape, as_csv)


@pytest.mark.parametrize("saved", [as_xlsx, as_xls, as_ods])
@settings(max_examples=10)
@given(st.randoms(use_true_random=True), *(st.sampled_from(list(each)) for each in (SHAPES, HEADERS, CELLS)))
def test_in_every_kind_of_workbook(saved, rng, shape, language, owner):
    comes_back(Writer(rng, language, owner), shape, saved)

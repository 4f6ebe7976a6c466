import re

import pytest

from explorer.asset_folder import ASSETS

PREFIXED_IN_SAFARI = (
    "user-select|mask-image|backdrop-filter|text-size-adjust|box-decoration-break|initial-letter"
)


@pytest.mark.parametrize("sheet", sorted(ASSETS.rglob("*.css")), ids=lambda path: path.name)
def test_safari_is_given_the_prefixes_that_it_needs(sheet):
    for rule in sheet.read_text(encoding="utf-8").split("}"):
        for declaration in re.findall(rf"(?<![\w-])(?:{PREFIXED_IN_SAFARI}):[^;]+", rule):
            assert f"-webkit-{declaration}" in rule

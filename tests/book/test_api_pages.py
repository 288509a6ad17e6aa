import re

import pytest

import mprlib as mpr


@pytest.mark.parametrize("name", mpr.__all__)
def test_the_index_leads_to_each_name_and_on_to_its_source(site, name):
    index = (site / "docs/api.html").read_text(encoding="utf-8")
    link = re.search(rf'href="([^"#]+)#mprlib\.{name}"', index)
    page = site / "docs" / link[1]
    link = re.search(rf'href="([^"#]*_modules/[^"#]+)#{name}"', page.read_text(encoding="utf-8"))
    assert f'id="{name}"' in (page.parent / link[1]).read_text(encoding="utf-8")

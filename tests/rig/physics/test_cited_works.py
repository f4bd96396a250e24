"""The manual's list of references, against the citations in the code."""

import re

from rig.physics.correlations import CORRELATIONS
from rig.physics.maps import MAPS
from tests import cited_works

TEXT = cited_works.PAGE.read_text(encoding="utf-8")


def test_the_generated_list_is_up_to_date():
    assert cited_works.page_with_list() == TEXT, "run: python -m tests.cited_works"


def test_the_page_has_the_title_of_every_correlation_map_and_source_paper():
    references = [each.reference for each in (*CORRELATIONS, *MAPS)]
    references += [s for s in cited_works.sources() if s.startswith(cited_works.SOURCE_PAPERS)]
    titles = {re.search(r'".+?"|\[.+?\]', reference)[0] for reference in references}
    assert len(titles) > 50
    assert [title for title in titles if title not in TEXT] == []

from unittest.mock import Mock

from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from lumbung.views.web.workers import forgo_address_lookups


def test_an_unknown_origin_causes_no_address_lookup(monkeypatch):
    lookup = Mock(return_value=None)
    monkeypatch.setattr(net_util, "get_internal_ip", lookup)
    monkeypatch.setattr(net_util, "get_external_ip", lookup)
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")
    assert lookup.call_count == 2

    forgo_address_lookups()
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")
    assert lookup.call_count == 2

"""The page is private. Every request here goes to the tests' own server, whatever it is headed."""

import re
import signal
import socket
import sys
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from sparewise.app import serving
from sparewise.app.guard import MOST_UPLOAD_BYTES
from sparewise.app.work.keeping import Shelf
from sparewise.app.work.office import Office

from .lists import PARTS
from .planner import serving as started

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c3BhcmV3aXNlIHRlc3RzIQ==",
}


def ask(address, path="", headers=None, key=None, method="GET"):
    """The status and the body. `key` takes the place of the first step of the path."""
    url = urlsplit(address)
    with closing(HTTPConnection(url.hostname, url.port, timeout=60)) as connection:
        connection.request(method, (key or url.path) + path, headers=headers or {})
        response = connection.getresponse()
        return response.status, response.read()


@pytest.fixture(params=["page", "static file", "socket"])
def served(request, address):
    """A path, its headers, and its status when all is in order."""
    if request.param == "socket":
        return SOCKET, UPGRADE, 101
    script = re.search(r'_nicegui/[^"]+/static/[^"]+\.js', ask(address)[1].decode())[0]
    return "" if request.param == "page" else script, {}, 200


def test_nothing_is_served_without_the_key(address, served):
    path, headers, fine = served
    assert ask(address, path, headers)[0] == fine
    for key in ("/", "/wrong/", urlsplit(address).path[:-2] + "/"):
        assert ask(address, path, headers, key)[0] == 403


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Host", "other.invalid:{port}"),
        ("Origin", "http://other.invalid"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
    ],
)
def test_a_foreign_host_or_origin_is_refused(address, served, header, value):
    path, headers, fine = served
    url = urlsplit(address)
    assert ask(address, path, headers | {"Origin": f"http://{url.netloc}"})[0] == fine
    assert ask(address, path, headers | {header: value.format(port=url.port)})[0] == 403


def test_kept_work_needs_the_key_and_its_files_are_never_served(address, home, write):
    office = Office(Shelf(home / "kept"), home)
    id = office.begin([write(PARTS, "Secret ship.csv")], None)
    status, body = ask(address, f"?work={id}")
    assert (status, b"Secret ship" in body) == (200, True)
    assert ask(address, f"?work={id}", key="/")[0] == 403
    for path in (f"kept/{id}/work.json", f"{id}/work.json", f"?work=../kept/{id}/"):
        assert b'"request"' not in (body := ask(address, path)[1])
        assert b"Name of the ship" not in body


def test_a_download_needs_the_key(planner, address):
    planner.page.evaluate(
        "() => { HTMLAnchorElement.prototype.click = function () { window.link = this.href } }"
    )
    planner.press("Download a template")
    path = planner.page.wait_for_function("window.link").json_value().removeprefix(address)
    planner.visit(address)  # the tab is shared, and its links must work again
    assert ask(address, path, key="/")[0] == 403
    status, body = ask(address, path)
    assert (status, body[:2]) == (200, b"PK")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Content-Length": str(MOST_UPLOAD_BYTES + 1)}, 413),
        ({"Transfer-Encoding": "chunked"}, 411),
    ],
)
def test_an_upload_has_a_size_limit(address, headers, status):
    assert ask(address, "_nicegui/client/1/upload/1", headers, method="POST")[0] == status


def test_it_listens_on_loopback_alone(monkeypatch):
    asked = []

    def refuse(where):
        asked.append(where)
        raise OSError(98, "in use")

    monkeypatch.setattr(socket, "create_server", refuse)
    with pytest.raises(serving.InputError, match="Port 8000 cannot be used"):
        serving.serve(None, None, 8000, browser=False)
    assert asked == [("127.0.0.1", 8000)]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.usefixtures("ctrl_c_is_heard")
def test_it_leaves_nothing_behind_but_the_work(address, tmp_path, write, ending):
    with started(tmp_path, write(PARTS)) as (process, own):
        assert urlsplit(own).path != urlsplit(address).path
        assert ask(own)[0] == 200
        assert list(tmp_path.glob("sparewise-*"))
        process.send_signal(ending)
        assert process.wait(60) == 0
    assert {path.name for path in tmp_path.iterdir()} == {"kept", "parts.csv"}
    assert len(list(tmp_path.glob("kept/*/scenario.toml"))) == 1


def test_without_the_extra_it_says_how_to_install_it(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    result = command("app")
    assert result.status == 2
    assert 'pip install ".[app]"' in result.err

"""Each refusal, beside the same request that is let in. All go to the app that the test started."""

import http.client
from urllib.parse import urlsplit

import nicegui
import psutil
import pytest

from grouping.app.guard import MOST_BODY_BYTES
from tests.cli.running import run

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2l4dGVlbiBieXRlcyAhIQ==",
}
SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport="
UPLOAD = "_nicegui/client/nobody/upload/1"
REQUESTS = {
    "page": ("GET", "sites", {}, 200),
    "static file": ("GET", f"_nicegui/{nicegui.__version__}/static/nicegui.js", {}, 200),
    "upload": ("POST", UPLOAD, {}, 404),
    "socket, which also carries downloads": ("GET", f"{SOCKET}websocket", UPGRADE, 101),
    "polling socket": ("GET", f"{SOCKET}polling", {}, 200),
}


@pytest.fixture
def address(shared_server):
    return urlsplit(shared_server[0].address)


def answer(address, method, path, headers):
    connection = http.client.HTTPConnection("127.0.0.1", address.port, timeout=60)
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    connection.close()
    return response


@pytest.mark.parametrize("kind", REQUESTS)
def test_only_the_token_from_the_apps_own_host_and_origin_is_let_in(address, kind):
    method, path, headers, let_in = REQUESTS[kind]

    def status(prefix=address.path, **more):
        return answer(address, method, prefix + path, headers | more).status

    assert status() == status(Origin=f"http://{address.netloc}") == let_in
    assert status(Host=f"localhost:{address.port}") == let_in
    refused = {
        "no token": status("/"),
        "another token": status(f"/{'0' * 32}/"),
        "part of the token": status(f"{address.path[:-2]}/"),
        "the token further on": status(f"/other{address.path}"),
        "a foreign host": status(Host=f"plant.invalid:{address.port}"),
        "a foreign origin": status(Origin="http://plant.invalid"),
        "the origin of another port": status(Origin=f"http://127.0.0.1:{address.port + 1}"),
        "a hidden origin": status(Origin="null"),
    }
    assert refused == dict.fromkeys(refused, 403)


def test_an_upload_over_the_limit_or_of_no_stated_length_is_refused_unread(address):
    def status(headers):
        return answer(address, "POST", address.path + UPLOAD, headers).status

    assert status({"Content-Length": str(MOST_BODY_BYTES + 1)}) == 413
    assert status({"Transfer-Encoding": "chunked"}) == 411


def test_a_page_may_load_nothing_from_elsewhere_and_keeps_its_address_to_itself(address):
    headers = answer(address, "GET", address.path, {}).headers
    assert headers["Content-Security-Policy"].startswith("default-src 'self'")
    assert (headers["Referrer-Policy"], headers["Set-Cookie"]) == ("same-origin", None)


def test_it_listens_on_this_machine_alone(shared_server, address):
    sockets = psutil.Process(shared_server[0].process.pid).net_connections()
    listening = [tuple(each.laddr) for each in sockets if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", address.port)]


def test_a_port_in_use_is_refused_before_anything_is_written(address, tmp_path):
    done = run("app", tmp_path, "--port", address.port, "--no-browser")
    assert (done.code, list(tmp_path.iterdir())) == (2, [])
    assert f"port {address.port} cannot be used" in done.err

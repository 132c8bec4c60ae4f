"""The requests that write, and those that correct and upload."""

import json
import re
import subprocess
import sys
from base64 import b64encode
from urllib.request import ProxyHandler, Request, build_opener

import pytest

import sumo
from sumo.corpus.correction.gold_file import GoldFile
from sumo.view.web.protocol import LIMITS
from sumo.view.web.retraining import KEY_HEADER, Retraining
from sumo.view.web.workers import Worker

for module in "flask", "waitress":
    pytest.importorskip(module, reason="needs the extra web")

TEXT = {"analyzer": "garden", "text": "the rose.\n\nwe plant"}
CHOSEN = {**TEXT, "choices": [[14, 19, "plant _ NOUN Number=Sing"]]}


@pytest.fixture(scope="module")
def worker(folder):
    worker = Worker(folder / "garden.sumo", {})
    yield worker
    worker.stop()


@pytest.fixture
def post(worker, tmp_path):
    from sumo.view.web.app import application

    teacher = Retraining("garden", worker, GoldFile(tmp_path / "gold.conllu"), None)
    client = application({"garden": worker}, {}, teacher).test_client()
    return lambda name, body, key=teacher.key: client.post(
        f"/api/{name}", json=body, headers={KEY_HEADER: key}
    )


def last_tag(answer):
    return answer.json["sentences"][-1]["words"][-1]["attrs"]["upos"]


def test_writing_needs_the_key_and_a_gold_file(post, worker, tmp_path):
    from sumo.view.web.app import application

    bodies = {"save": {**TEXT, "at": 0}, "unsave": {**TEXT, "at": 0}}
    bodies |= dict.fromkeys(["retrain", "revert", "retrained"], {"analyzer": "garden"})
    plain = application({"garden": worker}, {}).test_client()
    for name, body in bodies.items():
        assert [post(name, body, key).status_code for key in ("", "wrong", "é")] == [403] * 3
        assert plain.post(f"/api/{name}", json=body).status_code == 403
    assert post("save", {**TEXT, "at": 0, "file": "other"}).status_code == 400
    assert not list(tmp_path.iterdir())


def test_retraining_outlives_the_process_until_it_is_reverted(post, worker, tmp_path):
    assert post("retrain", TEXT).json["error"]["message"].startswith("there is no corrected")
    assert post("save", {**CHOSEN, "at": 11, "revision": 99}).status_code == 409
    assert post("save", {**CHOSEN, "at": 11}).json["sentences"] == 1
    saved = [post("analyse", body).json["sentences"][1]["saved"] for body in (CHOSEN, TEXT)]
    assert saved == ["same", "different"]
    (change,) = post("retrain", TEXT).json["changes"]
    assert (change["start"], change["now"]) == (14, "plant _ NOUN Number=Sing")
    assert [path.name for path in tmp_path.iterdir()] == ["gold.conllu"]
    (tmp_path / "mine").write_bytes(post("retrained", {"analyzer": "garden"}).data)
    assert sumo.load(tmp_path / "mine")("we plant")["words"].best()[1]["upos"] == "NOUN"
    worker.stop()
    assert last_tag(post("analyse", TEXT)) == "NOUN"
    post("revert", {"analyzer": "garden"})
    assert last_tag(post("analyse", TEXT)) == "VERB"
    assert post("unsave", {**TEXT, "at": 11}).json["sentences"] == 0


@pytest.mark.parametrize(
    ("name", "fields", "status", "message"),
    [
        ("analyse", {"choices": [[0, 3]]}, 400, "choices must be a list of"),
        ("analyse", {"ends": [[3, 1]]}, 400, "ends must be a list of"),
        ("analyse", {"choices": [[0, 15, "a"]]}, 422, "within one chunk"),
        ("analyse", {"choices": [[0, 3, "a"], [0, 8, "b"]]}, 422, "two choices overlap"),
        ("analyse", {"choices": [[1, 3, "a"]]}, 422, "no word starts and ends"),
        ("save", {"choices": [[0, 3, "a\n1\tb"]], "at": 0}, 422, "cannot hold a line end"),
        ("save", {"at": 99}, 422, "no sentence at position 99"),
        ("upload", {"data": "eA=="}, 400, "either text or data"),
        ("upload", {"text": None, "data": "?"}, 400, "base64"),
    ],
)
def test_wrong_requests(post, name, fields, status, message):
    answer = post(name, {**TEXT, **fields})
    assert answer.status_code == status and message in answer.json["error"]["message"]


def test_an_upload_is_never_read_from_its_name_and_old_ones_are_dropped(post, folder, monkeypatch):
    monkeypatch.setitem(LIMITS, "uploads", 2)
    body = {"analyzer": "garden", "name": str(folder / "roses.txt")}
    for _ in range(3):
        answer = post("upload", {**body, "data": b64encode(b"we plant").decode()}).json
    listed = [(corpus["name"], corpus["words"]) for corpus in answer["corpora"]]
    assert listed == [("roses.txt (2)", 2), ("roses.txt (3)", 2)]
    monkeypatch.setitem(LIMITS, "upload_bytes", 3)
    assert post("upload", {**body, "text": "éé"}).status_code == 413


def test_a_killed_server_has_lost_no_saved_sentence(folder, tmp_path):
    gold = tmp_path / "gold.conllu"
    command = [sys.executable, "-m", "sumo", "serve", folder / "garden.sumo", "--gold", gold]
    with subprocess.Popen([*command, "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            home, key = re.search(r"(http\S+)#key=(\S+)", server.stdout.readline()).groups()
            headers = {"Content-Type": "application/json", KEY_HEADER: key}
            for at in 0, 11:
                request = Request(
                    f"{home}api/save", json.dumps({**TEXT, "at": at}).encode(), headers
                )
                build_opener(ProxyHandler({})).open(request).close()
        finally:
            server.kill()
    assert [entry.text for entry in GoldFile(gold).entries()] == ["the rose.", "we plant"]


def test_the_command_refuses_files_that_it_would_damage(cli, folder, tmp_path):
    script, text = folder / "garden.sumo", folder / "roses.txt"
    assert "CoNLL-U" in cli("serve", script, "--gold", text).stderr
    assert (
        "no compiled analyzer" in cli("serve", script, "--gold", tmp_path / "g", "-o", text).stderr
    )
    assert "goes with --gold" in cli("serve", script, "-o", tmp_path / "x").stderr

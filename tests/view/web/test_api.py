import socket

import pytest

from sumo.corpus.search.saved_corpus import build
from sumo.view.web.protocol import LIMITS
from sumo.view.web.workers import Worker

pytest.importorskip("flask", reason="needs the extra web")

TEXT = {"analyzer": "garden", "text": "we plant the rose"}
QUERY = {"corpus": "texts", "pattern": "the .@upos=NOUN"}
MAIN = 'defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], g); }'


def client_of(workers, corpora):
    from sumo.view.web.app import application

    return application(workers, corpora).test_client()


@pytest.fixture(scope="module")
def client(folder, garden):
    worker = Worker(folder / "garden.sumo", {})
    corpus = build(garden, [folder / "roses.txt", folder / "other.txt"])
    yield client_of({"garden": worker}, {"texts": corpus})
    worker.stop()


@pytest.fixture
def serve(tmp_path):
    """Serves a script, and gives a function from a text to the answer."""
    worker = Worker(tmp_path / "main.sumo", {})
    client = client_of({"main": worker}, {})

    def start(script):
        (tmp_path / "main.sumo").write_text(script)
        return lambda text: (
            client.post("/api/analyse", json={"analyzer": "main", "text": text}).json
        )

    yield start
    worker.stop()


def labels(answer):
    return [word["label"] for sentence in answer["sentences"] for word in sentence["words"]]


def test_analyse_gives_words_by_sentence_and_entities(client):
    text = "😀 Ada Byron.\n\nwe plant"
    answer = client.post("/api/analyse", json={**TEXT, "text": text}).json
    assert labels(answer) == ["😀", "Ada", "Byron", ".", "we", "plant"]
    assert [(s["start"], s["end"]) for s in answer["sentences"]] == [(0, 12), (14, 22)]
    assert [(e["start"], e["text"], e["attrs"]["type"]) for e in answer["entities"]] == [
        (2, "Ada Byron", "PER")
    ]
    assert answer["sentences"][1]["words"][1]["kept"] == 1


def test_a_card_of_the_drawing_names_its_explanation(client):
    svg = client.post("/api/draw", json={**TEXT, "removed": True}).json["svg"]
    assert '<g class="removed" data-start="13" data-end="17" data-reading="1">' in svg
    cases = client.post("/api/explain", json={**TEXT, "start": 13, "end": 17}).json["readings"]
    assert len(cases) == 2 and cases[1]["removed"]["rules"][0]["name"] == "det_verb"


def test_search_pages_widens_counts_and_exports(client):
    page = client.post("/api/search", json={**QUERY, "offset": 29, "limit": 2, "context": 5}).json
    assert page["total"] == 130
    assert [line["match"] for line in page["lines"]] == ["the rose", "the plant"]
    wide = client.post("/api/context", json={**QUERY, "number": 29, "context": 99}).json
    assert wide["after"].endswith("narrow garden.") and wide["line"] == 30
    rows = client.post("/api/frequencies", json=QUERY).json["rows"]
    assert rows == [{"key": "the plant", "count": 100}, {"key": "the rose", "count": 30}]
    counts = client.post("/api/counts", json=QUERY).json
    assert counts["rows"][0]["z"] < -2 and counts["chart"].startswith("<svg")
    export = client.post("/api/export", json={**QUERY, "format": "csv"})
    assert export.text.count("\n") == 131 and ',"=' not in export.text
    assert export.headers["Content-Disposition"] == "attachment; filename=concordance.csv"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.test"},
        {"Host": "localhost.other.test"},
        {"Origin": "http://other.test"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(client, headers):
    assert client.post("/api/analyse", json=TEXT, headers=headers).status_code == 403
    assert client.get("/api/status", headers=headers).status_code == 403


def test_the_page_may_load_only_from_the_server(client):
    with client.get("/", headers={"Origin": "http://localhost"}) as page:
        assert page.status_code == 200 and "://" not in page.text
        assert page.headers["Content-Security-Policy"].startswith("default-src 'none'")
    assert client.get("/static/../app.py").status_code == 404


def test_a_name_is_never_a_path(client, folder):
    for name in str(folder / "garden.sumo"), "std":
        assert client.post("/api/analyse", json={**TEXT, "analyzer": name}).status_code == 404
    corpus = str(folder / "roses.txt")
    assert client.post("/api/search", json={**QUERY, "corpus": corpus}).status_code == 404
    assert client.post("/api/load", json={"grammar": corpus}).status_code == 404


def test_a_pattern_runs_no_function(client, folder):
    written = folder / "written"
    pattern = f'write_wfst(regex(a), "{written}")'
    answer = client.post("/api/search", json={**QUERY, "pattern": pattern})
    assert (
        answer.status_code == 422 and "no variables or functions" in answer.json["error"]["message"]
    )
    assert not written.exists()


@pytest.mark.parametrize(
    ("name", "body", "status", "message"),
    [
        ("analyse", [], 400, "not a JSON object"),
        ("analyse", {"analyzer": "garden"}, 400, "text must be a string"),
        ("analyse", {**TEXT, "text": "\ud800"}, 400, "text must be a string"),
        ("analyse", {**TEXT, "file": "x"}, 400, "no field 'file'"),
        ("analyse", {**TEXT, "text": "a" * 20_001}, 413, "the limit is 20,000"),
        ("analyse", {**TEXT, "text": "a" * 300_000}, 413, "more than 256,000 bytes"),
        ("draw", {**TEXT, "readings": True}, 400, "readings must be"),
        ("draw", {**TEXT, "first": 2, "last": 1}, 400, "less than first"),
        ("draw", {**TEXT, "levels": ["verbs"]}, 422, "no level 'verbs'"),
        ("search", {**QUERY, "limit": 201}, 400, "from 0 to 200"),
        ("search", {**QUERY, "sort": "size"}, 422, "cannot be 'size'"),
        ("context", {**QUERY, "number": 130}, 422, "no match number 130"),
    ],
)
def test_wrong_requests(client, name, body, status, message):
    answer = client.post(f"/api/{name}", json=body)
    assert answer.status_code == status and message in answer.json["error"]["message"]


def test_a_body_must_be_json(client):
    assert client.post("/api/analyse", data="{}", content_type="text/plain").status_code == 415
    deep = client.post("/api/analyse", data="[" * 100_000, content_type="application/json")
    assert deep.status_code == 400


def test_a_saved_import_is_reloaded_and_its_errors_have_a_place(serve, tmp_path):
    analyse, rules = serve(f'import "rules.sumo"; print("noise"); {MAIN}'), tmp_path / "rules.sumo"
    assert "rules.sumo" in analyse("a")["error"]["message"]
    rules.write_text("grammar g { a -> b }")
    assert labels(analyse("a")) == ["b"]
    rules.write_text("\ngrammar g { a -> $c }")
    error = analyse("a")["error"]
    assert (error["kind"], error["line"], error["column"]) == ("script", 2, 18)
    assert error["file"].endswith("rules.sumo") and error["source"] == "grammar g { a -> $c }"
    rules.write_text("grammar g { a -> c }")
    assert labels(analyse("a")) == ["c"]
    assert "no rule of g covers" in analyse("z")["warnings"][0]


def test_an_analysis_that_takes_too_long_is_stopped_and_the_next_one_runs(serve, monkeypatch):
    analyse = serve('defun main(S : sumo) { while (S.text == "spin") do { x = 2 ** 0.5; } }')
    with monkeypatch.context() as patch:
        patch.setitem(LIMITS, "analysis_seconds", 0.2)
        assert analyse("spin")["error"]["message"] == "the analyzer took more than 0.2 s"
    assert labels(analyse("ab")) == ["a", "b"]


def test_the_command_tells_grammars_saved_corpora_and_texts_apart(cli, folder):
    from sumo.cli.serve import _served

    script, roses, saved = folder / "garden.sumo", folder / "roses.txt", folder / "all.corpus"
    cli("index", script, roses, "-o", saved)
    options = {"params": {}, "encoding": None, "input_format": None}
    grammars, corpora = _served([str(saved), str(script), "std", str(roses)], options)
    assert (list(grammars), list(corpora)) == (["garden", "std"], ["all", str(roses)])
    assert "need a grammar" in cli("serve", roses).stderr


def test_a_port_in_use_is_an_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("serve", "--port", taken.getsockname()[1])
    assert result.exit_code == 1 and "cannot listen on port" in result.stderr

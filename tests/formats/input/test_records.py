import csv
import io
import json
import pickle
import xml.etree.ElementTree as ET

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.formats.input.readers import InputFormat, read_chunks

FIELDS = {"id": 7, "sent_id": 'a\n<"b">]', "more": {"x": [None]}}
RECORDS = f'{json.dumps({**FIELDS, "body": "Zoé parle. Oui"})}\n\n{{"id": 8, "body": null}}\n'


def records(name, text, field=None):
    chunks = read_chunks(name, InputFormat(None, field), blocks=[text.encode()])
    return [(chunk.text, chunk.fields) for chunk in chunks]


def test_the_other_fields_reach_every_output(cli, toy_script):
    def output(*options):
        return cli("run", toy_script, "--text-field", "body", *options, input=RECORDS).stdout

    first, empty = map(json.loads, output("--format", "json", "--jobs", 2).splitlines())
    assert (first["text"], first["record"], first["fields"]) == ("Zoé parle. Oui", 1, FIELDS)
    assert (empty["text"], empty["record"], empty["fields"]) == ("", 2, {"id": 8})
    comments = '# record = 1\n# id = 7\n# field_sent_id = a <"b">]\n# more = {"x": [null]}\n'
    assert output("--format", "conllu").count(f"{comments}# text = ") == 2
    assert output().startswith(comments) and output("--format", "cg").startswith(comments)
    assert '[field_sent_id = a \\<"b"\\>\\]]' in output("--format", "apertium")
    fields = ET.fromstring(output("--format", "xml")).iter("field")
    assert [field.get("value") for field in fields] == [
        "7",
        FIELDS["sent_id"],
        '{"x": [null]}',
        "8",
    ]
    for what, lines in ("label", ["Zoé parle .", "Oui", ""]), ("text", ["Zoé parle. Oui", ""]):
        rows = [line.split("\t")[:2] for line in output("--print", what).splitlines()]
        assert rows == [[line, "7" if line else "8"] for line in lines]


def test_other_commands_take_the_field(cli, toy_script, tmp_path):
    (path := tmp_path / "r.jsonl").write_text(RECORDS)
    assert "Zoé" in cli("grep", toy_script, "parle", path, "--text-field", "body").stdout
    assert "Zoé" in cli("explain", toy_script, "--file", path, "--text-field", "body").stdout


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", 'id,text\r\n1,"a, ""b"""\r\n,\r\n'),
        ("a.csv", '\ufeffExport du 3 mai;\n\nid; Text\n1; "a, ""b"""\n'),
        ("a.csv", 'sep=|\nid|text\n1|a, "b"\nid|text\n'),
        ("a.tsv", 'id\ttext\n1\ta, "b"\t\n'),
        ("a.tsv", 'id\ttext\n1\t"a, ""b"""\n'),
        ("a.json", '[\n {\n  "id": "1",\n  "text": "a, \\"b\\""\n }\n]'),
        ("-", '{"id": "1", "text": "a, \\"b\\""}'),
    ],
)
def test_tables_as_they_are_saved(name, text):
    assert records(name, text) == [('a, "b"', {"id": "1"})]


def test_quotes_in_plain_tsv_are_text():
    lines = ['"Oui," dit-il', '"Non', 'merci"', '"Bon"']
    text = "id\ttext\n" + "".join(f"{n}\t{line}\n" for n, line in enumerate(lines))
    assert [text for text, _ in records("a.tsv", text)] == lines


@settings(max_examples=80)
@given(
    rows=st.lists(st.tuples(*[st.from_regex(r'[a"][a,;" ]{0,3}(\n[a"])?', fullmatch=True)] * 2)),
    name=st.sampled_from(["a.csv", "a.tsv"]),
)
def test_what_a_spreadsheet_writes_is_read_back(rows, name):
    file = io.StringIO()
    csv.writer(file, "excel" if name == "a.csv" else "excel-tab").writerows([("body", "n"), *rows])
    assert records(name, file.getvalue(), "body") == [(text, {"n": n}) for text, n in rows]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "id;body\n1;a", "a.csv:1: the header has no column 'text'\nIt has: 'id', 'body'"),
        ("a.csv", "id,text\n1,a\n2,a, b", "a.csv:3: this row has 3 cells"),
        ("a.csv", 'id,text\n1,"a\n2,b', "a.csv:2: cannot read this row"),
        ("a.csv", "text,n,n\n", "'n' twice"),
        ("a.jsonl", '{"text": "a"}\n{"body": "a"}', "a.jsonl:2: the record has no field 'text'"),
        ("a.jsonl", '{"text": ["a"]}', "is not a string"),
        ("a.jsonl", '{"text": "a"}\n{"text": ', "a.jsonl:2:9: this is not JSON"),
        ("a.jsonl", '"a"', "must be an object"),
        ("a.json", '[{"text": "a"},', "not closed"),
    ],
    ids=range(9),
)
def test_a_bad_record_names_its_line(name, text, message):
    with pytest.raises(sumo.InputError, match=message):
        records(name, text)


def test_python_and_saved_graphs_keep_the_fields(toy, tmp_path):
    (tmp_path / "r.jsonl").write_text(RECORDS)
    first, _ = toy.read(tmp_path / "r.jsonl", text_field="body")
    (tmp_path / "saved.jsonl").write_text(first.to_sumo(), encoding="utf-8")
    (tmp_path / "same.sumo").write_text("defun main(S : sumo) { }")
    (again,) = sumo.load(tmp_path / "same.sumo").read(tmp_path / "saved.jsonl")
    for doc in first, again, pickle.loads(pickle.dumps(first)):
        assert (doc.record, doc.fields) == (1, FIELDS) and doc.to_json() == first.to_json()

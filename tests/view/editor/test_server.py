"""`sumo lsp` in a process of its own, driven by the client of pygls."""

import asyncio
import sys

import pytest

pytest.importorskip("pygls", reason="needs the extra lsp")
from lsprotocol import types as lsp  # noqa: E402
from pygls.lsp.client import LanguageClient  # noqa: E402

LETTERS = """\
// The letters that can be sung.
$vowel = a | e;
defun twice(word, times : number) returns string { return word # word; }
"""


class Editor:
    """In the texts given to `ask`, ‸ stands for the cursor."""

    def __init__(self, folder, runner, *arguments):
        self.folder, self.run = folder, runner.run
        self.client, self.published, self.versions = LanguageClient("test", "1"), {}, {}
        self.checked = {}

        @self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def published(params):
            self.published[params.uri] = list(params.diagnostics)
            self.checked[params.uri] = params.version

        self.run(self.client.start_io(sys.executable, "-m", "sumo", "lsp", *arguments))
        self.abilities = self.request("initialize", lsp.InitializeParams(lsp.ClientCapabilities()))
        self.client.initialized(lsp.InitializedParams())

    def request(self, name, params):
        async def answer():
            return await asyncio.wait_for(getattr(self.client, f"{name}_async")(params), 120)

        return self.run(answer())

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def type(self, text, name="g.sumo"):
        uri = self.uri(name)
        version = self.versions[uri] = self.versions.get(uri, 0) + 1
        if version == 1:
            document = lsp.TextDocumentItem(uri, "sumo", version, text)
            self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(document))
        else:
            change = lsp.TextDocumentContentChangeWholeDocument(text)
            document = lsp.VersionedTextDocumentIdentifier(version, uri)
            self.client.text_document_did_change(
                lsp.DidChangeTextDocumentParams(document, [change])
            )
        return lsp.TextDocumentIdentifier(uri)

    def close(self, name):
        del self.versions[self.uri(name)]
        document = lsp.TextDocumentIdentifier(self.uri(name))
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(document))

    def diagnostics(self, text, name="g.sumo", of=None):
        self.checked.clear()
        document = self.type(text, name)

        async def wait():
            while self.checked.get(document.uri) != self.versions[document.uri]:
                await asyncio.sleep(0.02)

        self.run(asyncio.wait_for(wait(), 120))
        # Once it answers, it has also published what it found in the other files.
        self.request("text_document_document_symbol", lsp.DocumentSymbolParams(document))
        return self.published[self.uri(of or name)]

    def ask(self, what, text, name="g.sumo", **more):
        *above, before = text[: text.index("‸")].split("\n")
        position = lsp.Position(len(above), len(before.encode("utf-16-le")) // 2)
        document = self.type(text.replace("‸", ""), name)
        params = getattr(lsp, f"{what.title()}Params")(document, position, **more)
        return self.request(f"text_document_{what}", params)

    def offered(self, text, **more):
        return {item.label for item in self.ask("completion", text, **more)}

    def hovered(self, text):
        return (found := self.ask("hover", text)) and found.contents.value

    def defined(self, text):
        found = self.ask("definition", text)
        return found and (found.uri.rpartition("/")[2], *span(found))


def span(found):
    return found.range.start.line, found.range.start.character, found.range.end.character


@pytest.fixture(scope="module")
def editor(tmp_path_factory, private_cache):
    folder = tmp_path_factory.mktemp("edited é")
    (folder / "letters.sumo").write_text(LETTERS)
    (folder / "words.tsv").write_text("form\tupos\tregister\nhi\tINTJ\tfamiliar\n")
    with asyncio.Runner() as runner:
        editor = Editor(folder, runner, "--stdio", "--function", "host")
        yield editor
        editor.request("shutdown", None)
        editor.client.exit(None)
        runner.run(asyncio.wait_for(editor.client.stop(), 60))


def test_errors_and_warnings_come_as_one_types_and_go(editor):
    (error,) = editor.diagnostics("$a = x;\n$b = $a $vowl;")
    assert (error.severity, span(error)) == (lsp.DiagnosticSeverity.Error, (1, 8, 13))
    assert "'vowl' is not defined" in error.message
    (error,) = editor.diagnostics("grammar g { a -> }")
    assert "unexpected '}'" in error.message and span(error) == (0, 17, 18)
    (warning,) = editor.diagnostics("$vowel = a | e;\n$b = vowel+;")
    assert (warning.severity, warning.code) == (lsp.DiagnosticSeverity.Warning, "variable")
    assert editor.diagnostics("x = host(1);") == []


def test_columns_are_those_of_the_text_as_it_was_typed(editor):
    (error,) = editor.diagnostics('x = "\u2028";\r\n$a = "😀" e\u0301 $b;')
    assert span(error) == (1, 13, 15)
    assert editor.defined('$é = a;\n$b = "😀😀😀" e\u0301e\u0301 $‸e\u0301;') == ("g.sumo", 0, 0, 2)


def test_no_script_is_run(editor):
    target = editor.folder / "made.wfst"
    script = f'print("noise"); write_wfst(regex(a), "{target}"); while true do {{ }} exit 3; ‸'
    assert editor.diagnostics(script[:-1]) == [] and "print" in editor.offered(script)
    assert not target.exists()


def test_an_import_is_read_from_the_editor_while_it_is_open(editor):
    assert editor.diagnostics('import "letters.sumo";\n$b = $vowel;') == []
    (error,) = editor.diagnostics("$consonant = b;", "letters.sumo", of="g.sumo")
    assert "'vowel' is not defined" in error.message
    (error,) = editor.diagnostics("\n$vowel = (a;", "letters.sumo", of="g.sumo")
    assert error.message.startswith("letters.sumo:2: unexpected ';'") and span(error) == (0, 7, 21)
    assert error.related_information[0].location.uri == editor.uri("letters.sumo")
    editor.close("letters.sumo")
    assert editor.diagnostics('import "letters.sumo";\n$c = $vowel;') == []


def test_a_part_gets_the_warnings_of_its_whole_analyzer(editor):
    (editor.folder / "toy").mkdir()
    (editor.folder / "toy/bans.sumo").write_text("")
    (editor.folder / "toy/toy.sumo").write_text("""import "bans.sumo";
        grammar tag { . -> .@{upos=NOUN, mood=calm} }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], tag).apply(bans); }""")
    (warning,) = editor.diagnostics("constraints bans { forbid n: .@pos=NOUN; }", "toy/bans.sumo")
    assert warning.code == "attribute"
    assert editor.offered("constraints bans { forbid n: .@mood=‸", name="toy/bans.sumo") == {"calm"}
    editor.close("toy/bans.sumo")


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ('import "letters.sumo";\n$b = $vo‸wel;', ("letters.sumo", 1, 0, 6)),
        ('import "letters.sumo" as l;\n$b = $l.vowel‸+;', ("letters.sumo", 1, 0, 6)),
        ('import "letters.sumo" as l;\n$b = $‸l.vowel;', ("g.sumo", 0, 25, 26)),
        ('import "letters.sumo" as l;\nx = l.tw‸ice("a", 2);', ("letters.sumo", 2, 6, 11)),
        ('import "let‸ters.sumo";', ("letters.sumo", 0, 0, 0)),
        ('t = read_table("wor‸ds.tsv");', ("words.tsv", 0, 0, 0)),
        ("x = 1;\nx = 2;\nx = ‸x + 1;\nx = 4;", ("g.sumo", 1, 0, 1)),
        ("x = 1;\ndefun f(x) { return ‸x; }", ("g.sumo", 1, 8, 9)),
        ("defun f() { return ‸late; }\nlate = 1;", ("g.sumo", 1, 0, 4)),
        ("foreach n in [1] do { print(‸n); }", ("g.sumo", 0, 8, 9)),
        ("$v = a;\ngrammar g { $‸v => b { $v = c } }", ("g.sumo", 1, 22, 24)),
        ("$v = a;\ngrammar g { a -> b || $‸v_ }", ("g.sumo", 0, 0, 2)),
        ("grammar one { a -> b }\n$broken = (;\ngrammar two { o‸ne }", ("g.sumo", 0, 8, 11)),
        ("vowel = 1;\n$b = vow‸el;", None),
        ("size = 1;\nx = [].si‸ze;", None),
        ("x = 1; // ‸x", None),
    ],
)
def test_definitions(editor, text, place):
    assert editor.defined(text) == place


def test_hover_shows_signatures_and_definitions(editor):
    said = editor.hovered('m = mo‸del("w", []);')
    assert (
        "model(name : string, templates : array string, options? : struct) returns grammar" in said
    )
    assert "upper(" in editor.hovered('x = "a".up‸per();')
    assert editor.hovered("defun f(S : sumo) { return S.level[1].gr‸aph; }") is None
    said = editor.hovered('import "letters.sumo";\n$b = $‸vowel;')
    assert "// The letters that can be sung.\n$vowel = a | e;" in said
    said = editor.hovered('import "letters.sumo";\nx = ‸twice("a", 1);')
    assert "defun twice(word : string, times : number) returns string" in said
    assert editor.hovered('x = "```";\ny = ‸x;').startswith("````sumo\n")


@pytest.mark.parametrize(
    ("text", "wanted", "unwanted"),
    [
        ('import "letters.sumo";\n$own = a;\n$b = $‸', "vowel own", "twice apply"),
        ('import "letters.sumo" as l;\nx = l.‸', "vowel twice", "apply"),
        ("top = 1;\ndefun f(word) {\n  local = 1;\n  x = lo‸\n}", "top word local lower if", ""),
        ("defun f(word) { local = 1; }\nx = ‸", "f apply", "word local"),
        ("grammar g {\n  a -> a@mood=calm ,\n  b -> b@‸\n}", "mood upos Gender", "apply"),
        ("$a = x@mood=calm;\n$b = .@{upos=NOUN,\n  ‸", "mood Number", "apply calm"),
        ("$a = x@mood=calm;\n$b = .@{upos=NOUN|V‸", "VERB", "calm mood"),
        ('t = table([{form = "a", tone = "high"}]);\n$b = .@tone=‸', "high", "NOUN"),
        ('t = read_table("words.tsv");\n$b = .@‸', "register", "form"),
        ("$a = x;\ngrammar g { a+ ->@‸ }", "a", "upos"),
        ("defun main(S : sumo) { S.‸ }", "level best", "main"),
        ('defun main(S : sumo) {\n S.level["words"].graph = 1;\n S.level["‸"]\n}', "words", "S"),
        ('import "‸";', "letters.sumo std/std.sumo", "g.sumo"),
        ("option ‸", "chunk hidden", "apply"),
        ("$a = a.b; // sumo: allow ‸", "wildcard", "apply"),
        ("$a = b; // ‸", "", "a apply"),
        ("$a = b .‸", "", "a apply"),
    ],
)
def test_completion(editor, text, wanted, unwanted):
    offered = editor.offered(text)
    assert set(wanted.split()) <= offered and not set(unwanted.split()) & offered


def test_a_completion_replaces_what_was_typed_and_keeps_the_dollar(editor):
    (item,) = editor.ask("completion", "$vowel = a;\nprint($vo‸")
    assert (item.text_edit.new_text, span(item.text_edit)) == ("vowel", (1, 7, 9))
    typed = lsp.CompletionContext(lsp.CompletionTriggerKind.TriggerCharacter, "=")
    assert not editor.offered("x =‸", context=typed)
    assert "NOUN" in editor.offered("$x = .@upos=‸", context=typed)


def test_the_outline_and_the_colours_of_a_text_with_no_file(editor):
    document = editor.type('import "std/std.sumo";\n/* a\nb */ grammar g { $x }', "untitled:One")
    outline = editor.request("text_document_document_symbol", lsp.DocumentSymbolParams(document))
    assert [symbol.name for symbol in outline] == ["g"]
    data = editor.request("text_document_semantic_tokens_full", lsp.SemanticTokensParams(document))
    legend = editor.abilities.capabilities.semantic_tokens_provider.legend.token_types
    tokens = [
        (*data.data[n : n + 3], legend[data.data[n + 3]]) for n in range(0, len(data.data), 5)
    ]
    assert tokens[2:] == [
        (1, 0, 4, "comment"),
        (1, 0, 4, "comment"),
        (0, 5, 7, "keyword"),
        (0, 8, 1, "function"),
        (0, 4, 2, "variable"),
    ]
    editor.close("untitled:One")


def test_without_pygls_the_command_names_the_extra(cli, monkeypatch):
    monkeypatch.setattr("sumo.cli.lsp.find_spec", lambda name: None)
    assert "sumo-segmenter[lsp]" in cli("lsp").stderr

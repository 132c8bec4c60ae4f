"""Edit scripts, conjugation and declension. Expected forms are written as the paradigms are."""

import re
import unicodedata

import pytest

from sumo.lang import compile_script

LATIN = "CMOWIQAbptvjHxdVrzscSDTZEgfqklmnhwYyFNKaui~o"
ARABIC = "ءآأؤإئابةتثجحخدذرزسشصضطظعغفقكلمنهوىي" + "".join(map(chr, range(0x64B, 0x653)))

FORMS = """
import "arabic/morphology/forms.sumo";
import "arabic/closed/closed.sumo";
forms = all_forms(read_table("{lemmas}"));
keep(compiled(forms.free, "free"), compiled(forms.defined, "defined"));
defun edited(stem, script : wfst) {{
    operators = {{Z = verb_operators.Z, M = verb_operators.M, T = nominal_operators.T}};
    return inflect(table([{{lemma = stem}}]), script, operators).column("form");
}}
{edits}
"""
EDITS = [
    ("dar~asa", "<LW>yu<R4><S>i<R><S>u", "yudar~isu"),
    ("kal~ama", "<LW>yu<R4><S>i<R><S>u", "yukal~imu"),
    ("dar~asa", "<LW>mu<R4><S>i<R><S>", "mudar~is"),
    ("dar~asa", "<B><LW>mu", "mudar~as"),
    ("kataba", "<B><Z>u", "katabotu"),
    ("vabata", "<B><Z>u", "vabat~u"),
    ("kataba", "<B><M>aA", "katabonaA"),
    ("dahana", "<B><M>aA", "dahan~aA"),
    ("madorasap", "<T>ayoni", "madorasatayoni"),
    ("kitaAb", "<T>ayoni", "kitaAbayoni"),
    ("kitaAb", "<LW><R><S>u<R><S2>u<R><SW>", "kutub"),
    ("jaziyrap", "<LW><R><S>u<R><S2>u<R><SW>", "juzur"),
    ("rajul", "<LW><R><S>i<R><S>aA<R><SW>", "rijaAl"),
    ("lajonap", "<LW><R><S>i<R><S>aA<R><SW>", "lijaAn"),
    ("kurap Aloqadami", "<P>u", "kurapu Aloqadami"),
]


def arabic(latin):
    return unicodedata.normalize("NFC", latin.translate(str.maketrans(LATIN, ARABIC)))


def latin(text):
    return re.sub("([auiFNK])~", r"~\1", text.translate(str.maketrans(ARABIC, LATIN)))


@pytest.fixture(scope="module")
def built(arabic_lemmas, tmp_path_factory):
    script = tmp_path_factory.mktemp("arabic") / "forms.sumo"
    edits = (f'keep(edited("{stem}", regex("{edit}")));' for stem, edit, _ in EDITS)
    text = FORMS.format(lemmas=arabic_lemmas.as_posix(), edits="\n".join(edits))
    script.write_text(text, encoding="utf-8")
    kept = []
    compile_script(script, {}, {"keep": lambda *values: kept.extend(values)})
    return kept


@pytest.fixture(scope="module")
def forms(built):
    def generate(lemma, lexicon=built[0], **tags):
        wanted = {name: [value] for name, value in {**tags, "lemma": arabic(lemma)}.items()}
        return [latin(entry.form) for entry in lexicon.generate(wanted)]

    return generate


def test_edit_scripts_and_operators(built):
    assert [list(result) for result in built[2:]] == [[form] for _, _, form in EDITS]


TO_WRITE = """
1 - Sing katabotu Oakotubu Oakotuba Oakotubo
1 - Plur katabonaA nakotubu nakotuba nakotubo
2 Masc Sing katabota takotubu takotuba takotubo Aukotubo
2 Fem Sing kataboti takotubiyna takotubiy takotubiy Aukotubiy
2 - Dual katabotumaA takotubaAni takotubaA takotubaA AukotubaA
2 Masc Plur katabotumo takotubuwna takotubuwA takotubuwA AukotubuwA
2 Fem Plur katabotun~a takotubona takotubona takotubona Aukotubona
3 Masc Sing kataba yakotubu yakotuba yakotubo
3 Fem Sing katabato takotubu takotuba takotubo
3 Masc Dual katabaA yakotubaAni yakotubaA yakotubaA
3 Fem Dual katabataA takotubaAni takotubaA takotubaA
3 Masc Plur katabuwA yakotubuwna yakotubuwA yakotubuwA
3 Fem Plur katabona yakotubona yakotubona yakotubona
"""
SERIES = [{"Aspect": "Perf"}, *({"Mood": mood} for mood in ("Ind", "Sub", "Jus", "Imp"))]
HE = {"Person": "3", "Gender": "Masc", "Number": "Sing"}


@pytest.mark.parametrize("row", TO_WRITE.strip().splitlines())
def test_the_reference_conjugation(forms, row):
    person, gender, number, *expected = row.split()
    tags = {"Person": person, "Number": number} | ({} if gender == "-" else {"Gender": gender})
    found = [form for series in SERIES for form in forms("kataba", Voice="Act", **tags, **series)]
    assert found == expected


def test_a_full_paradigm_has_122_forms_with_the_future(forms):
    energetic = forms("kataba", energetic="yes")
    assert {"yakotuban~a", "yakotubun~a", "takotubin~a", "yakotubaAn~i"} < set(energetic)
    future = forms("kataba", Voice="Act", Mood="Ind")
    assert len(forms("kataba")) - len(energetic) + len(future) == 122


@pytest.mark.parametrize(
    "parts",
    [
        # The perfect, I did, the imperfect, the jussive, the imperative and the two passives.
        "kataba katabotu yakotubu yakotubo Aukotubo kutiba yukotabu",
        "jaraHa jaraHotu yajoraHu yajoraHo AijoraHo juriHa yujoraHu",
        "Daraba Darabotu yaDoribu yaDoribo AiDoribo Duriba yuDorabu",
        "OaxaVa OaxaVotu yaOoxuVu yaOoxuVo xuVo OuxiVa yuWoxaVu",
        "waEada waEadotu yaEidu yaEido Eido wuEida yuwEadu",
        "waDaEa waDaEotu yaDaEu yaDaEo DaEo wuDiEa yuwDaEu",
        "qaAla qulotu yaquwlu yaqulo qulo qiyla yuqaAlu",
        "baAEa biEotu yabiyEu yabiEo biEo biyEa yubaAEu",
        "jaACa jiQotu yajiyCu yajiQo jiQo jiyCa yujaACu",
        "daEaA daEawotu yadoEuw yadoEu AudoEu duEiya yudoEaY",
        "ramaY ramayotu yaromiy yaromi Airomi rumiya yuromaY",
        "wafaY wafayotu yafiy yafi fi wufiya yuwfaY",
        "raOaY raOayotu yaraY yara ra ruQiya yuraY",
        "mad~a madadotu yamud~u yamodudo/yamud~a Aumodudo/mud~a mud~a yumad~u",
        "daHoraja daHorajotu yudaHoriju yudaHorijo daHorijo duHorija yudaHoraju",
        "sam~aY sam~ayotu yusam~iy yusam~i sam~i sum~iya yusam~aY",
        "HaAwala HaAwalotu yuHaAwilu yuHaAwilo HaAwilo Huwwila yuHaAwalu",
        "OaEaAda OaEadotu yuEiydu yuEido OaEido OuEiyda yuEaAdu",
        "taVak~ara taVak~arotu yataVak~aru yataVak~aro taVak~aro tuVuk~ira yutaVak~aru",
        "AinotaZara AinotaZarotu yanotaZiru yanotaZiro AinotaZiro AunotuZira yunotaZaru",
        "AixotaAra Aixotarotu yaxotaAru yaxotaro Aixotaro Auxotiyra yuxotaAru",
        "AisotaEomala AisotaEomalotu yasotaEomilu yasotaEomilo AisotaEomilo AusotuEomila"
        " yusotaEomalu",
    ],
)
def test_root_classes_and_patterns(forms, parts):
    lemma, *expected = parts.split()
    cells = [
        {"Voice": "Act", "Aspect": "Perf", "Person": "1", "Number": "Sing"},
        {**HE, "Voice": "Act", "Mood": "Ind"},
        {**HE, "Voice": "Act", "Mood": "Jus"},
        {**HE, "Person": "2", "Mood": "Imp"},
        {**HE, "Voice": "Pass", "Aspect": "Perf"},
        {**HE, "Voice": "Pass", "Mood": "Ind"},
    ]
    assert ["/".join(sorted(forms(lemma, **cell))) for cell in cells] == expected


def test_gaps(forms, built):
    assert forms("Hasuna") and not forms("Hasuna", Voice="Pass") + forms("Hasuna", Mood="Imp")
    assert forms("DaHika", Voice="Pass", Mood="Ind") == ["yuDoHaku"]
    assert forms("naAma", Voice="Pass", Mood="Ind") == ["yunaAmu"]
    things = {"quriQa", "quriQato", "quriQaA", "quriQataA"}
    assert set(forms("qaraOa", Voice="Pass", Aspect="Perf")) == things

    def participles(verb):
        entries = built[0].generate({"verb": [arabic(verb)]})
        return {latin(dict(entry.attrs)["lemma"][0]) for entry in entries}

    assert participles("kataba") == {"kaAtib", "makotuwb"}
    assert participles("dar~asa") == {"mudar~is", "mudar~as"}
    assert participles("qaAla") == {"qaAQil", "maquwl"}
    assert participles("saQima") == {"masoWuwm"}
    assert participles("yamuna") == set()


def test_a_participle_is_declined_and_knows_its_verb(built):
    found = [dict(entry.attrs) for entry in built[0].lookup(arabic("mudar~isuwna"))]
    wanted = {"verb": arabic("dar~asa"), "Voice": "Act", "Number": "Plur", "Case": "Nom"}
    assert found and all(attrs[name] == (wanted[name],) for attrs in found for name in wanted)


@pytest.mark.parametrize(
    ("lemma", "number", "state", "expected"),
    [
        ("kitaAb", "Sing", "Ind", "kitaAbN kitaAbFA kitaAbK"),
        ("kitaAb", "Sing", "Cons", "kitaAbu kitaAba kitaAbi"),
        ("jaziyrap", "Sing", "Ind", "jaziyrapN jaziyrapF jaziyrapK"),
        ("samaAC", "Sing", "Ind", "samaACN samaACF samaACK"),
        ("SaHoraAC", "Sing", "Ind", "SaHoraACu SaHoraACa"),
        ("OaHomar", "Sing", "Ind", "OaHomaru OaHomara"),
        ("OaHomar", "Sing", "Cons", "OaHomaru OaHomara OaHomari"),
        ("Oab", "Sing", "Cons", "Oabuw OabaA Oabiy"),
        ("fuw", "Sing", "Cons", "fuw faA fiy"),
        ("qaADiy", "Sing", "Ind", "qaADK qaADiy qaADiyFA"),
        ("qaADiy", "Plur", "Ind", "qaADuwna qaADiyna"),
        ("muEoTaY", "Sing", "Cons", "muEoTaY"),
        ("say~aArap", "Dual", "Ind", "say~aArataAni say~aAratayoni"),
        ("say~aArap", "Dual", "Cons", "say~aArataA say~aAratayo"),
        ("maqohaY", "Dual", "Ind", "maqohayaAni maqohayayoni"),
        ("musolim", "Plur", "Ind", "musolimuwna musolimiyna"),
        ("musolim", "Plur", "Cons", "musolimuw musolimiy"),
        ("say~aArap", "Plur", "Ind", "say~aAraAtN say~aAraAtK"),
        ("cahor", "Plur", "Cons", "Oacohuru Oacohura Oacohuri cuhuwru cuhuwra cuhuwri"),
    ],
)
def test_declension(forms, lemma, number, state, expected):
    assert set(forms(lemma, Number=number, Definite=state)) == set(expected.split())


def test_a_diptote_is_regular_after_the_article(forms, built):
    assert forms("OaHomar", lexicon=built[1], Case="Gen") == ["OaHomari"]


def test_verbs_of_one_class_share_their_analyses(built):
    sizes = built[0].sizes()
    assert sizes["analyses"] < sizes["entries"]
    write, enter = (built[0].dictionary.find(arabic(v)) for v in ("yakotubaAni", "yadoxulaAni"))
    assert write == enter >= 0


def test_conjugation_agrees_with_libqutrub():
    pytest.importorskip("libqutrub")
    pytest.importorskip("arramooz")
    from benchmarks.arabic_conjugation import cells

    agreed = [cell.theirs in cell.ours for cell in cells(every=41)]
    assert len(agreed) > 30_000 and sum(agreed) / len(agreed) > 0.99

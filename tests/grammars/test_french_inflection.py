"""The reversible grammar of French nouns and adjectives."""

import pytest

from sumo import wfst
from sumo.lang import compile_script
from sumo.lang.shipped import shipped_folder

PAIRS = """
débutant+Fem+PL+Adj débutantes; ajusté+Fem+SG+Adj ajustée; prix+Masc+PL+Noun prix
cheval+Masc+PL+Noun chevaux; bal+Masc+PL+Noun bals; tuyau+Masc+PL+Noun tuyaux
détail+Masc+PL+Noun détails; travail+Masc+PL+Noun travaux; hibou+Masc+PL+Noun hiboux
poète+Fem+SG+Noun poétesse; heureux+Fem+SG+Adj heureuse; jumeau+Fem+SG+Noun jumelle
œil+Masc+PL+Noun yeux; rapide+Fem+PL+Adj rapides; normal+Fem+PL+Adj normales
porte-fenêtre+Fem+PL+Noun portes-fenêtres; carte bleue+Fem+PL+Noun cartes bleues
chef-d'œuvre+Masc+PL+Noun chefs-d'œuvre; sourd-muet+Fem+PL+Adj sourdes-muettes
directeur de thèse+Fem+PL+Noun directrices de thèse; tire-bouchon+Masc+PL+Noun tire-bouchons
réélu+Fem+PL+Adj réélues; pseudo-poète+Fem+PL+Noun pseudo-poétesses
""".strip().replace("\n", "; ")


def compiled(**params):
    script = shipped_folder() / "french" / "inflection.sumo"
    return compile_script(script, params).pattern("$inflection")


@pytest.fixture(scope="module")
def inflection():
    return compiled()


def strings(results):
    return {string for string, _ in results}


@pytest.mark.parametrize("pair", PAIRS.split("; "))
def test_generates_and_analyses(inflection, pair):
    lemma, _, rest = pair.partition("+")
    tags, _, form = rest.partition(" ")
    assert strings(inflection.lookdown(f"{lemma}+{tags}")) == {form}
    assert f"{lemma}+{tags}" in strings(inflection.lookup(form))


def test_keeps_ambiguities_both_ways(inflection):
    assert strings(inflection.lookdown("ciel+Masc+PL+Noun")) == {"cieux", "ciels"}
    assert strings(inflection.lookup("heureux")) == {"heureux+Masc+SG+Adj", "heureux+Masc+PL+Adj"}


@pytest.mark.parametrize("form", ["chevals", "hibous", "chef-d'œuvres", "reélu", "heureuxe"])
def test_refuses_wrong_forms(inflection, form):
    assert not inflection.lookup(form)


def test_no_mark_reaches_a_form(inflection):
    assert not any("+" in path.lower_text for path in wfst.paths(inflection))


def test_takes_the_users_stems(tmp_path):
    (tmp_path / "mine.tsv").write_text("traducteur\tnoun\trice\n", encoding="utf-8")
    machine = compiled(stems=str(tmp_path / "mine.tsv"))
    assert strings(machine.lookdown("traducteur+Fem+PL+Noun")) == {"traductrices"}

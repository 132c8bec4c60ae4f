"""What explanations call the tags and features of Universal Dependencies.

A gloss is written as a script's own `wording` is: see `phrases.py`.
"""

from typing import Any

CLASSES = {
    "ADJ": "an adjective",
    "ADP": "an adposition",
    "ADV": "an adverb",
    "AUX": "an auxiliary",
    "CCONJ": "a coordinator",
    "DET": "a determiner",
    "INTJ": "an interjection",
    "NOUN": "a noun",
    "NUM": "a numeral",
    "PART": "a particle",
    "PRON": "a pronoun",
    "PROPN": "a proper noun",
    "PUNCT": "a punctuation mark",
    "SCONJ": "a conjunction",
    "SYM": "a symbol",
    "VERB": "a verb",
    "X": "an unclassed word",
}

# In the order in which they stand before a noun.
_ADJECTIVES = {
    "Foreign": "Yes foreign",
    "Abbr": "Yes abbreviated",
    "Typo": "Yes misspelled",
    "Polarity": "Neg negative, Pos affirmative",
    "Definite": "Def definite, Ind indefinite, Cons construct-state, Spec specific",
    "Person": "0 impersonal, 1 first-person, 2 second-person, 3 third-person, 4 fourth-person",
    "Animacy": "Anim animate, Inan inanimate, Hum human, Nhum non-human",
    "Gender": "Masc masculine, Fem feminine, Neut neuter, Com common-gender",
    "Number": "Sing singular, Plur plural, Dual dual, Coll collective, Ptan plural-only",
    "Case": "Nom nominative, Acc accusative, Gen genitive, Dat dative, Loc locative, Abl ablative,"
    " Ins instrumental, Voc vocative, Erg ergative, Abs absolutive, Par partitive, Ess essive,"
    " Tra translative, Com comitative, Abe abessive, Ine inessive, Ill illative, Ela elative,"
    " Ade adessive, All allative",
    "Degree": "Pos positive, Cmp comparative, Sup superlative, Equ equative",
    "Tense": "Pres present, Past past, Fut future, Imp imperfect, Pqp pluperfect",
    "Aspect": "Perf perfective, Imp imperfective, Prog progressive, Hab habitual",
    "Voice": "Act active, Pass passive, Mid middle, Cau causative, Rcp reciprocal",
    "Mood": "Ind indicative, Sub subjunctive, Imp imperative, Cnd conditional, Jus jussive,"
    " Opt optative, Pot potential",
    "VerbForm": "Fin finite, Inf infinitive, Part participial, Ger gerundial, Conv converbial,"
    " Vnoun nominal, Sup supine",
    "Reflex": "Yes reflexive",
    "Poss": "Yes possessive",
    "PronType": "Prs personal, Dem demonstrative, Rel relative, Int interrogative, Ind indefinite,"
    " Neg negative, Tot total, Rcp reciprocal, Exc exclamative, Emp emphatic",
    "NumType": "Card cardinal, Ord ordinal, Frac fractional, Mult multiplicative",
}

GLOSSES: dict[str, Any] = {
    "unknown": {"otherwise": "unknown ..."},
    **{
        name: {value: f"{word} ..." for value, word in map(str.split, pairs.split(", "))}
        for name, pairs in _ADJECTIVES.items()
    },
    "upos": {**CLASSES, "otherwise": "tagged {}"},
    "xpos": "tagged {}",
    "lemma": "with the lemma “{}”",
}
GLOSSES["PronType"]["Art"] = "an article"

SHAPES = {
    "x": "uncapitalised ...",
    "Xx": "capitalised ...",
    "X": "in capitals",
    "9": "in digits",
    "otherwise": "shaped like “{}”",
}
CHARACTERS = {" ": "a space", "x": "a letter", "X": "a capital", "9": "a digit"}
"""By their shape."""

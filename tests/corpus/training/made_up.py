"""A treebank of a made-up language, with the traits that a learner must find by itself."""

from random import Random

ONSETS, VOWELS = "bdfgklmnprstvz", "aeiou"


def _stems(dice, count):
    def syllable():
        return dice.choice(ONSETS) + dice.choice(VOWELS)

    return [syllable() + syllable() + dice.choice(ONSETS) for _ in range(count)]


def sentences(count, seed=0):
    """Each is a list of (form, words, space after); a word is (form, lemma, UPOS, XPOS, features).

    Another seed gives other stems. A bare stem is a noun or a verb, as its neighbours show.
    """
    dice = Random(seed)
    stems = _stems(dice, count)

    def one(*word, space=True):
        return word[0], [word], space

    def noun():
        stem = dice.choice(stems)
        if dice.random() < 0.5:
            return one(stem + "ek", stem, "NOUN", "n", "Number=Plur")
        return one(stem, stem, "NOUN", "n", "Number=Sing")

    def verb():
        stem = dice.choice(stems)
        past = stem + "un", stem + "a", "VERB", "v", "Tense=Past"
        if dice.random() < 0.3:
            return stem + "unmi", [past, ("mi", "mi", "PRON", "p", "Person=1")], True
        return one(*past) if dice.random() < 0.6 else one(stem, stem + "a", "VERB", "v", "Mood=Imp")

    article, of = ("ka", "ka", "DET", "d", ""), ("zo", "zo", "ADP", "a", "")
    for _ in range(count):
        tokens = [one(*article), noun(), verb()]
        if dice.random() < 0.5:
            tokens += [("zu", [of, article], True), noun()]
        if dice.random() < 0.2:
            tokens += [
                one("dr.", "doktor", "NOUN", "n", "Abbr=Yes"),
                one("Ana", "Ana", "PROPN", "m", ""),
            ]
        if dice.random() < 0.3:
            tokens.append(one("ho ho", "ho ho", "INTJ", "i", ""))
        tokens[0] = one("Ka", *article[1:])
        tokens[-1] = *tokens[-1][:2], False
        yield [*tokens, one(".", ".", "PUNCT", "s", "")]


def conllu(sentences, blank=(), text=True, spacing=True):
    """`blank` names the columns to leave out."""
    lines = []
    for tokens in sentences:
        if text:
            lines.append("# text = " + "".join(f + " " * space for f, _, space in tokens).strip())
        count = 0
        for form, words, space in tokens:
            misc = "_" if space or not spacing else "SpaceAfter=No"
            if len(words) > 1:
                lines.append(f"{count + 1}-{count + len(words)}\t{form}" + "\t_" * 7 + f"\t{misc}")
            for word in words:
                count += 1
                names = "form", "lemma", "upos", "xpos", "feats"
                cells = [
                    c if c and n not in blank else "_" for n, c in zip(names, word, strict=True)
                ]
                lines.append(
                    "\t".join([str(count), *cells, "_", "_", "_", "_" if words[1:] else misc])
                )
        lines.append("")
    return "\n".join(lines) + "\n"

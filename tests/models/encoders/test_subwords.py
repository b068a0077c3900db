"""Users' text never becomes a special token, whatever kind of tokenizer reads it."""

import string

import pytest
from real_encoders import skip_if_absent

from spacy_discourse.models.encoders import Needs, encoder_folder
from spacy_discourse.models.encoders._catalogue import CATALOGUE
from spacy_discourse.models.encoders._subwords import Subwords

tokenizers = pytest.importorskip("tokenizers")


def test_special_tokens_that_are_also_pieces_stay_text():
    special = ["<s>", "<unk>", "</s>", "<mask>"]
    pieces = [(each, 0.0) for each in special] + [(each, -5.0) for each in "▁" + string.printable]
    tokenizer = tokenizers.Tokenizer(tokenizers.models.Unigram(pieces, 1))
    tokenizer.normalizer = tokenizers.normalizers.NFKC()
    tokenizer.pre_tokenizer = tokenizers.pre_tokenizers.Metaspace()
    tokenizer.add_special_tokens(special)
    tokenizer.add_tokens(["[unused0]", "jargon"])
    ids, starts = Subwords(tokenizer)("a<s>b</s> <mask> ＜s＞ <unk>[unused0] jargon")
    found = list(map(tokenizer.id_to_token, ids))
    assert found == [*"▁a<s>b</s>▁<mask>▁<s>▁<unk>[unused0]▁", "jargon"]
    assert starts.tolist() == [0, *range(37)]


@pytest.mark.parametrize("name", [name for name, each in CATALOGUE.items() if each.repository])
def test_no_text_becomes_a_real_encoders_special_token(name):
    skip_if_absent(Needs(name, ("tokenizers",), None))
    tokenizer = tokenizers.Tokenizer.from_file(str(encoder_folder(name) / "tokenizer.json"))
    tokenizer.no_padding()
    added = {i: each.content for i, each in tokenizer.get_added_tokens_decoder().items()}
    special = {i: text for i, text in added.items() if text[0] in "<["}
    plain = "The café's wall, 5 < 6 [sic], was <b>unsafe</b>.\n\nSo it shut."
    before, subwords = tokenizer.encode(plain, add_special_tokens=False).ids, Subwords(tokenizer)
    assert subwords(plain)[0] == before
    assert special
    for text in special.values():
        assert not special.keys() & subwords(f"{text} a {text}, b{text}{text}c")[0]

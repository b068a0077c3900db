"""WebVTT and SRT, and speakers and times in JSON."""

import json
from dataclasses import replace
from itertools import groupby

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_discourse import DiscourseError, DiscourseWarning
from spacy_discourse.formats import dumps, loads, read_documents
from spacy_discourse.text.blocks import stored_blocks
from spacy_discourse.text.speech import edu_speech, find_utterances
from spacy_discourse.tree import Document


def cues(*payloads, format="vtt", gap=0):
    """A file whose cues last two seconds each."""
    parts = ["WEBVTT"] if format == "vtt" else []
    for i, payload in enumerate(payloads):
        start, end = (
            f"00:{t // 60:02}:{t % 60:02}.000" for t in (i * (2 + gap), i * (2 + gap) + 2)
        )
        times = f"{start} --> {end}"
        parts.append(f"{i + 1}\n{times if format == 'vtt' else times.replace('.', ',')}\n{payload}")
    return "\n\n".join(parts) + "\n"


def said(text, format=None):
    [document] = loads(text, format)
    assert stored_blocks(document.text, document.meta)
    found = find_utterances(document.text, document.meta)
    return document.text, [(document.text[u.start : u.end], *u[2:]) for u in found]


def test_a_sentence_runs_across_cues_and_keeps_its_voice(inputs):
    [document] = read_documents(inputs / "reading" / "subtitles.vtt")
    assert document.text == (
        "We moved the hives to the north field because the clover was in flower.\n\n"
        "Did the bees settle?"
    )
    segmented = replace(document, edus=[(0, 37), (38, 71), (73, 93)])
    assert edu_speech(segmented) == [("Host", 1, 6), ("Host", 3.5, 6), ("Guest", 6.2, 9)]


@pytest.mark.parametrize("format", ["vtt", "srt"])
@pytest.mark.parametrize(
    "payloads, text",
    [
        (["<i>We left</i>", '<font color="red">at {\\an8}six.</font>'], "We left at six."),
        (["Tom &amp; Ann &lt;3", "if x < 3 &copy"], "Tom & Ann <3 if x < 3 &copy"),
        (["We<00:00:00.500><c> left</c>", "<c.loud>early</c>"], "We left early"),
        (["<ruby>橋<rt>はし</rt></ruby>を", "閉鎖した。"], "橋を閉鎖した。"),
        (["It was", "1984", "", "or so."], "It was 1984 or so."),
        (["No.", "No.", "No, I said."], "No. No. No, I said."),
        (["- Ready?\n- Yes.", "Then go."], "Ready?\n\nYes. Then go."),
        (["It fell to", "-5 degrees."], "It fell to -5 degrees."),
        (
            ["The rule is", "this: stay.", "Note: it is new."],
            "The rule is this: stay. Note: it is new.",
        ),
        # Rolling captions repeat lines, or grow word by word.
        (["we moved", "we moved\nthe hives", "the hives\nin may"], "we moved the hives in may"),
        ([" \nwe moved", "we moved\n ", "we moved\nthem", "them\n "], "we moved them"),
        (
            ["We", "We moved", "We moved them.", "They", "They settled."],
            "We moved them. They settled.",
        ),
        (["<u>No.</u>", "<u>No.</u>", "<u>Go</u> on", "Go on", "Go <u>on</u>"], "No. No. Go on"),
        (["I said that", "that is all", "all right"], "I said that that is all all right"),
        (["I did not.", "I did not. Never."], "I did not. I did not. Never."),
        (["a b\nc d\ne f", "c d\ne f\ng h"], "a b c d e f g h"),
    ],
)
def test_the_text(payloads, text, format):
    assert said(cues(*payloads, format=format))[0] == text


@pytest.mark.parametrize(
    "payloads",
    [
        ["<v Ann Lee>We moved</v>", "<v Ann Lee>the hives.</v>", "<v.loud Bob>Why?"],
        ["Ann Lee: We moved", "Ann Lee: the hives.", "Bob: Why?"],
        ["[Ann Lee]: We moved", "[Ann Lee]: the hives.", "[Bob]: Why?"],
        [">> Ann Lee: We moved", "the hives.", ">> Bob: Why?"],
    ],
)
def test_the_speakers_leave_the_text(payloads):
    assert said(cues(*payloads)) == (
        "We moved the hives.\n\nWhy?",
        [("We moved", "Ann Lee", 0, 2), ("the hives.", "Ann Lee", 2, 4), ("Why?", "Bob", 4, 6)],
    )


def turns(document):
    """Each speaker, with what they say before another does."""
    found = groupby(find_utterances(document.text, document.meta), lambda each: each.speaker)
    return [(who, " ".join(document.text[u.start : u.end] for u in run)) for who, run in found]


@pytest.mark.parametrize(
    "name, expected",
    [
        ("highlighted-words.srt", [(None, "We left the park as it began to rain")]),
        ("repeat.srt", [(None, "I did not take the money. " * 2 + "No. No. Why would I?")]),
        (
            "rolling-one-line.vtt",
            [
                (
                    None,
                    "today we are going to mend a chair that has a broken leg and then we will "
                    "paint it green so that it matches",
                )
            ],
        ),
        ("unpadded-times.vtt", [("Ann Lee", "Ready?"), ("Bo Chan", "Yes, go on.")]),
        (
            "cue-text.vtt",
            [
                ("Ann", r"Open C:\new\notes now."),
                (None, "The door shuts behind her. It was built in 1984 by my uncle."),
            ],
        ),
        (
            "segments-only.json",
            [("SPEAKER_00", "Why did you leave?"), ("SPEAKER_01", "We left because it rained.")],
        ),
        ("segments.tsv", [(None, '"We left because it rained all day." Then it stopped.')]),
    ],
)
def test_files(inputs, name, expected):
    [document] = read_documents(inputs / "speech" / name)
    assert turns(document) == expected


@pytest.mark.parametrize(
    "name, times",
    [
        ("unpadded-times.vtt", [(5.08, 5.46), (5.6, 7)]),
        ("whole-seconds.json", [(0, 2.48), (2.48, 6)]),
        ("segments.tsv", [(0, 2), (2, 4), (4, 6)]),
        ("highlighted-words.srt", [(0, 0.9), (0.9, 1.8), (1.8, 2.7)]),
    ],
)
def test_times(inputs, name, times):
    [document] = read_documents(inputs / "speech" / name)
    assert [each[3:] for each in find_utterances(document.text, document.meta)] == times


def test_zoom_has_any_name_before_the_colon(inputs):
    path = inputs / "speech" / "zoom-names.vtt"
    lines = [line for line in path.read_text("utf-8").splitlines() if ": " in line]
    assert [": ".join(turn) for turn in turns(*read_documents(path))] == lines


@pytest.mark.parametrize(
    "payloads, speakers",
    [
        (["jo: Hi.", "jo: So.", "Who is it?", "Bo's iPad: Me."], ["jo", None, "Bo's iPad"]),
        (["Ann: Hi.", "Bob: So.", "Well.", "ANN: Yes."], ["Ann", "Bob", "Ann"]),
        (["<v Ann>hi there</v>", "who is it", "<v Bob>me</v>"], ["Ann", None, "Bob"]),
        (["<v Ann>Hi.", "Who is it?"], ["Ann", None]),
        (["<v Ann>Host: hi.</v>", "<v Bob>So.</v>"], ["Ann", "Bob"]),
    ],
)
def test_a_cue_without_a_name(payloads, speakers):
    assert [speaker for speaker, _ in turns(*loads(cues(*payloads)))] == speakers


def test_a_name_in_captions_for_the_deaf_holds_until_a_pause():
    [document] = loads(cues("JOHN: We left", "early.", "Why?", format="srt", gap=3))
    assert turns(document) == [("JOHN", "We left early."), (None, "Why?")]


@pytest.mark.parametrize("change", [("\n\n", "\n \n"), (".000\n", ".000\n\n"), ("\n", "\r\n")])
def test_untidy_vtt(change):
    text = cues("We left", "", "at six --> seven.")
    assert said(text.replace(*change))[0] == "We left at six --> seven."


def test_chat_and_ass_are_refused(inputs, tmp_path):
    (tmp_path / "film.ass").write_text("[Script Info]\nTitle: Bees\n", "utf-8")
    for path, name in [(inputs / "speech" / "picture.cha", "CHAT"), (tmp_path / "film.ass", "ASS")]:
        with pytest.raises(DiscourseError, match=name):
            list(read_documents(path))


def test_a_dash_ends_a_speaker_who_was_named():
    _, found = said(cues("JOHN: Wait.", "Please.\n- Why?", format="srt"))
    assert [each[:2] for each in found] == [("Wait.", "JOHN"), ("Please.", "JOHN"), ("Why?", None)]


def test_a_pause_ends_a_paragraph_but_not_a_sentence():
    assert said(cues("We left", "early.", "It rained.", gap=3))[0] == "We left early.\n\nIt rained."


def test_headers_comments_identifiers_and_settings_are_no_speech():
    text = (
        "\ufeffWEBVTT - Bees\r\nKind: captions\r\n\r\nSTYLE\r\n::cue { color: red }\r\n\r\n"
        "intro/1-0\r\n00:01.000 --> 00:02.000 align:start\r\nWe left\r\n\r\n"
        "NOTE checked\r\nby ear\r\n\r\nlast one\r\n1:00:02.000 --> 1:00:03.250\r\nat six."
    )
    assert said(text)[1] == [("We left", None, 1, 2), ("at six.", None, 3602, 3603.25)]


@pytest.mark.parametrize(
    "change", [("\n\n", "\n"), ("\n", "\n\n"), ("\n", "\r\r\n"), (" --> ", "-->"), (",", ".")]
)
def test_untidy_srt(change):
    text = cues("We left", "at six.", format="srt")
    assert said(text.replace(*change), "srt") == said(text)


def test_cues_are_read_in_the_order_of_their_times():
    first, second = cues("We left", "at six.", format="srt").split("\n\n")
    assert said(f"{second}\n{first}")[0] == "We left at six."


@pytest.mark.parametrize(
    "text, message",
    [
        ("Just prose.", "talk: line 1: it has no cue"),
        ("1\n00:00:0x,000 --> 00:00:02,000\nHello", "talk: line 2: cannot read the times"),
        (cues("Hello") + "\n00:00:03.000 -->\nHello", "talk: line 7: cannot read the times"),
    ],
)
def test_a_broken_file_is_refused(text, message):
    with pytest.raises(DiscourseError, match=message):
        loads(text, "srt", "talk")


def test_a_file_without_speech_gives_a_warning():
    with pytest.warns(DiscourseWarning, match="no cue with text"):
        assert loads("WEBVTT\n")[0].text == ""


def test_json_keeps_speakers_and_times_and_other_formats_warn():
    [raw] = loads(cues("<v Ann>We left", "early.", "<v Bob>Why?"))
    document = replace(raw, edus=[(0, 14), (16, 20)])
    for each in (raw, document):
        [back] = loads(dumps([each], "json"))
        assert json.dumps(back.meta) == json.dumps(each.meta)
    first = json.loads(dumps([document], "json"))["edus"][0]
    assert (first["speaker"], first["start_time"], first["end_time"]) == ("Ann", 0, 4)
    with pytest.warns(DiscourseWarning, match="the speakers and times"):
        dumps([document], "edus")


def test_json_of_prose_has_no_speakers_and_that_of_a_chat_stores_nothing_more():
    assert "speaker" not in dumps([Document("We left.", [(0, 8)])], "json")
    chat = dumps([Document("Agent: Yes?\nCustomer: Hi.", [(0, 11), (12, 25)])], "json")
    assert [edu["speaker"] for edu in json.loads(chat)["edus"]] == ["Agent", "Customer"]
    assert loads(chat)[0].meta == {}


def test_json_takes_the_speakers_that_a_user_gives_its_edus():
    edus = [{"text": "Ready?", "speaker": "Ann", "start_time": 1.5}, "Yes."]
    [document] = loads(json.dumps({"text": "Ready? Yes.", "edus": edus}))
    assert edu_speech(document) == [("Ann", 1.5, None), (None, None, None)]


def test_json_takes_the_times_of_whispers_segments():
    segments = [
        {"start": 0.0, "end": 1.5, "text": " We left"},
        {"start": 1.5, "end": 3.0, "text": " early."},
    ]
    [document] = loads(json.dumps({"text": " We left early.", "segments": segments}))
    assert edu_speech(replace(document, edus=[(1, 15)])) == [(None, 0, 3)]


@pytest.mark.parametrize("text", [{}, {"text": " Ready? Go."}])
@pytest.mark.parametrize(
    "key, times",
    [
        ("segments", lambda start, end: {"start": start, "end": end}),
        ("transcription", lambda start, end: {"offsets": {"from": start * 1000, "to": end * 1000}}),
        ("segments", lambda start, end: {"start": f"{start}.0", "end": str(end)}),
        ("chunks", lambda start, end: {"timestamp": [start, end]}),
    ],
)
def test_the_json_of_whispers_relatives(key, times, text):
    rows = [(" Ready?", "A", 0, 2), (None, "A", 2, 2), (" Go.", 1, 2, 3)]
    segments = [{"text": said, "speaker": who, **times(*when)} for said, who, *when in rows]
    record = json.dumps({key: segments, **text})
    assert said(record)[1] == [("Ready?", "A", 0, 2), ("Go.", "1", 2, 3)]
    [document] = loads(record)
    assert [block.kind for block in stored_blocks(document.text, document.meta)] == ["turn"] * 2
    assert said(dumps([document], "json")) == said(record)


def test_offsets_into_the_text_are_no_times():
    record = {"text": "We left.", "segments": [{"start": 0, "end": 2, "text": "We"}]}
    assert not find_utterances("We left.", loads(json.dumps(record))[0].meta)


def test_segments_that_differ_from_the_text_give_a_warning():
    record = {"text": "We left.", "segments": [{"start": 0, "end": 2, "text": "We laughed."}]}
    with pytest.warns(DiscourseWarning, match="segments do not follow"):
        assert loads(json.dumps(record))[0].text == "We left."


def test_the_csv_of_whisper_cpp():
    text = 'start,end,speaker,text\n0,2000,0," Say \\"no\\", then."\n2000,2500,1," No."\n'
    assert said(text, "csv")[1] == [('Say "no", then.', "0", 0, 2), ("No.", "1", 2, 2.5)]


PIECES = [
    "we",
    "Yes.",
    " ",
    "\n",
    "- ",
    ">> ",
    "<v Ann>",
    "<v>",
    "BOB: ",
    "<i>",
    "&nbsp;",
    "7",
    "橋",
]


@pytest.mark.filterwarnings("ignore:.*no cue with text")
@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=6).map("".join), max_size=5))
def test_all_the_text_is_in_blocks_and_utterances(payloads):
    [document] = loads(cues(*payloads))
    spoken = [document.text[u.start : u.end] for u in find_utterances(document.text, document.meta)]
    assert "".join("".join(spoken).split()) == "".join(document.text.split())
    assert not document.text or stored_blocks(document.text, document.meta)

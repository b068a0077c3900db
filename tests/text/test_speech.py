"""Turns, with their speakers and times, in the forms that tools write."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_discourse.text._turns import find_labels
from spacy_discourse.text.blocks import find_blocks
from spacy_discourse.text.speech import (
    META_KEY,
    Speech,
    Utterance,
    find_utterances,
    label_ranges,
    speech_of,
    stored_utterances,
)
from spacy_discourse.tree import Document

SAID = ["Did the bees settle?", "They did, because it was warm.", "Good."]
NAMES = ["Ann Lee", "Bob", "Ann Lee"]


def turns(text, format=None):
    """Each turn's speaker, start time and speech."""
    blocks = find_blocks(text, format)
    labels = {label.start: label for label in find_labels(text, blocks)}
    return [
        (label.speaker, label.start_time, text[label.end : block.end])
        for block in blocks
        if block.kind == "turn" and (label := labels[block.start])
    ]


def typed(form, names=NAMES, gap="\n"):
    rows = zip(names, (3, 17, 42), SAID, strict=True)
    return gap.join(form.format(name=name, s=f"{s:02}", said=said) for name, s, said in rows)


@pytest.mark.parametrize("gap", ["\n", "\n\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "form",
    [
        "{name}: {said}",
        "{name}:\t{said}",
        "{name} : {said}",
        "{name}:{said}",
        "  {name}: {said}",
        "{name}:\n{said}",
        "{name}:\n\n{said}",
        "**{name}:** {said}",
        "**{name}**: {said}",
        "**{name}**\n{said}",
        "[{name}]: {said}",
        "[{name}] {said}",
        "{name} (Acme): {said}",
        ">> {name}: {said}",
        "{name}：{said}",
        "{name}\n{said}",
        "{name} - {said}",
        "{name}\t{said}",
        "- {name}: {said}",
        "> **{name}:** {said}",
        "{name}:\xa0{said}",
        "\x1b[32m{name}:\x1b[0m {said}",
    ],
)
def test_labels(form, gap):
    assert turns(typed(form, gap=gap)) == list(zip(NAMES, [None] * 3, SAID, strict=True))


@pytest.mark.parametrize("gap", ["\n", "\r\n\r\n"])
@pytest.mark.parametrize(
    "form",
    [
        "[00:00:{s}] {name}: {said}",
        "[00:{s}] {name}: {said}",
        "(0:{s}) {name}: {said}",
        "00:00:{s} {name}: {said}",
        "00:00:{s} - {name}: {said}",
        "00:00:{s}\t{name}:\t{said}",
        "00:00:{s} From {name} to Everyone:\n\t{said}",
        "00:00:{s}\t From  {name} : {said}",
        "00:00:{s} {name}\n{said}",
        "00:00:{s}\n{name}: {said}",
        "[00:00:{s}.000 --> 00:00:59.000] [{name}]: {said}",
        "[{s}.00s -> 59.00s] {name}: {said}",
        "0:0:{s}.0 --> 0:0:59.5\n{name}\n{said}",
        "7\n00:00:{s},000 --> 00:00:59,000\n{name}: {said}",
        "00:00:{s}.000 --> 00:00:59.000\n<v {name}>{said}",
        "{name}  0:{s}\n{said}",
        "{name} 00:{s}\n{said}",
        "{name}   0:{s}   {said}",
        "{name} (00:{s}):\n{said}",
        "{name} (00:00:{s}): {said}",
        "{name} [00:00:{s}]: {said}",
        "{name}: (00:{s})\n{said}",
        "{name}: [00:00:{s}] {said}",
        "{name} | 00:{s}\n{said}",
        "{name}\n00:00:{s}\n{said}",
        "[{name}] 00:00:{s}\n{said}",
        "**{name}** (00:{s}): {said}",
        "**[00:{s}] {name}:** {said}",
        "[{name} 00:00:{s}] {said}",
        "00:00:{s} - 00:00:59 | {name} | {said}",
        "{name} 0 minutes {s} seconds0:{s}\n{said}",
        "[12/03/2024, 00:00:{s}] {name}: {said}",
    ],
)
def test_labels_with_times(form, gap):
    expected = list(zip(NAMES, [3, 17, 42], SAID, strict=True))
    assert turns(typed(form, gap=gap)) == turns(typed(form, gap=gap), "markdown") == expected


@pytest.mark.parametrize(
    "form, hours",
    [
        ("3/12/24, 2:{s} PM - {name}: {said}", 14),
        ("12.03.24, 14:{s} - {name}: {said}", 14),
        ("{name}  [12:{s} AM]\n{said}", 0),
        ("{name} — Today at 9:{s} AM\n{said}", 9),
        ("[Mar 12, 2024 9:{s} AM] {name}: {said}", 9),
        ("{name}, 9:{s} AM\n{said}", 9),
        ("[9:{s} AM] {name}\n{said}", 9),
    ],
)
def test_a_time_of_day_counts_from_midnight(form, hours):
    times = [3600 * hours + 60 * minutes for minutes in (3, 17, 42)]
    assert turns(typed(form)) == list(zip(NAMES, times, SAID, strict=True))


@pytest.mark.parametrize(
    "names",
    [
        ["Speaker 1", "Speaker 2", "Speaker 3"],
        ["SPEAKER_00", "SPEAKER_01", "SPEAKER_00"],
        ["spk_0", "spk_1", "spk_0"],
        ["Speaker A", "Speaker B", "Speaker A"],
        ["Q", "A", "Q"],
        ["A", "B", "A"],
        ["THE COURT", "MR. O'NEILL", "THE WITNESS"],
        ["Dr. van der Berg", "Patient", "Dr. van der Berg"],
        ["Lee, Ann", "Zoë Müller-Roth", "Lee, Ann"],
        ["ann_92", "bob", "ann_92"],
        ["Support agent", "Customer", "Support agent"],
        ["Ann", "Bob", "Cy"],
        ["Will", "Mark Price", "Will"],
        ["Анна", "Борис", "Анна"],
        ["张三", "李四", "张三"],
        ["Guest 1", "Guest 1", "Guest 1"],
    ],
)
def test_names(names):
    assert [speaker for speaker, _, _ in turns(typed("{name}: {said}", names))] == names


ODD_NAMES = [
    *("~ Jo", "Mira 🌻", "🌻", "+1 (415) 555-0123", "14155550123", "jo vance", "Lena's iPad"),
    *(
        "Sam Reed | Acme",
        "So Young Kim",
        "my phone",
        "2nd floor",
        "Back to School",
        "ann@example.org",
    ),
    "Room 4 at the north campus of Acme",
]


@pytest.mark.parametrize(
    "form",
    [
        "[31/12/2023, 14:00:{s}] {name}: {said}",
        "3/5/24, 19:{s} - {name}: {said}",
        "[00:00:{s}] {name}: {said}",
        "00:00:{s} From {name} to Everyone:\n\t{said}",
        "2024-03-12 10:00:{s} From {name} to Ann Lee(direct message):\n\t{said}",
        "10:00:{s} Von {name} an Alle:\n\t{said}",
        "10:00:{s}\t From  {name}  to  Everyone : {said}",
        "[{name}] 10:00:{s}\n{said}\n",
        "{name}   0:{s}\n{said}\n",
        "{name}\n00:00:{s}\n{said}",
        "0:0:{s}.0 --> 0:0:59.5\n{name}\n{said}",
        "{name} (00:{s}):\n{said}",
        "{name}, [12.03.2024 14:{s}]\n{said}\n",
    ],
)
def test_whatever_stands_in_the_place_of_a_label_is_the_speaker(form):
    for odd in ODD_NAMES:
        for names in (["Ann Lee", odd, "Bob"], [odd, "li na", odd]):
            found = [(speaker, said) for speaker, _, said in turns(typed(form, names))]
            assert found == list(zip(names, SAID, strict=True))


@pytest.mark.parametrize("name", [*ODD_NAMES[:-1], "participant 3", "2", "the man at the back"])
def test_a_typed_dialogue_may_have_any_name_once(name):
    names = ["Ann", "Bob", "Ann", name, "Bob"]
    text = "\n".join(f"{name}: Did I say so?" for name in names)
    assert [speaker for speaker, _, _ in turns(text)] == names


@pytest.mark.parametrize(
    "stamp",
    [
        "31/12/2023, 14:{s} - ",
        "12/31/23, 2:{s}\u202fPM - ",
        "[12/31/23, 2:{s}:00\u202fPM] ",
        "\u200e[31.12.23, 14:{s}:00] ",
        "31.12.23, 2:{s} nachm. - ",
        "31/12/2023 à 14:{s} - ",
        "2023-12-31 14 h {s} - ",
        "31/12/23, 2:{s}\xa0p.\xa0m. - ",
        "31/12/2023 2:{s} da tarde - ",
        "31-12-2023 14:{s} - ",
        "31/12/23 14.{s} - ",
        "[31/12/2023 14.{s}.00] ",
        "31.12.2023 klo 14.{s} - ",
        "31. 12. 2023 14:{s} - ",
        "31.12.23 г., 14:{s} ч. - ",
        "31.12.2023 ÖS 2:{s} - ",
        "2023/12/31 下午2:{s} - ",
        "[2023/12/31 午後2:{s}:00] ",
        "2023. 12. 31. 오후 2:{s} - ",
        "2023년 12월 31일 오후 2:{s} - ",
        "٣١\u200f/١٢\u200f/٢٠٢٣، ٢:{s} م - ",
        "14:{s}, 31/12/2023 - ",
        "[2:{s} pm, 31/12/2023] ",
        "[31/12, 14:{s}] ",
        "31/12/2023 14:{s}:00: ",
    ],
)
def test_whatsapp_in_any_locale(stamp):
    names = ["Tom (work)", "Mum :)", "Tom (gym)"]
    times = [14 * 3600 + 60 * minutes for minutes in (3, 17, 42)]
    text = typed(stamp + "{name}: {said}", names)
    assert turns(text) == list(zip(names, times, SAID, strict=True))


def test_only_a_date_starts_a_message():
    message = "Look:\nTom: no\n10:30 Lunch\n[00:03] Ann: hi\n\n```\nx"
    text = (
        f"3/5/24, 19:03 - Mira: {message}\n"
        '3/5/24, 19:04 - Tom changed the subject to "Trip: day 1"\n'
        "3/5/24, 19:05 - Tom: Fine."
    )
    found = [(u.speaker, text[u.start : u.end][16:]) for u in find_utterances(text)]
    assert [speaker for speaker, _ in found] == ["Mira", None, "Tom"]
    assert found[0][1] == f"Mira: {message}"


def test_an_iphones_notice_is_not_said_by_the_name_before_it():
    text = (
        "[31.12.23, 14:14:40] Jo: \u200eMira added Jo\n"
        "\u200e[31.12.23, 14:15:40] Tom: \u200eBild weggelassen\n"
        "[31.12.23, 14:16:40] Jo: Hi."
    )
    assert [each.speaker for each in find_utterances(text)] == [None, "Tom", "Jo"]


def android_chat(*lines):
    lines = ["Mira: Hi.", "Tom: Hello.", *lines, "Mira: Bye."]
    return "\n".join(f"31/12/2023, 14:1{i} - {line}" for i, line in enumerate(lines))


@pytest.mark.parametrize(
    "notice",
    [
        "Mira changed the subject to Trip: 2024",
        "You created group Trip: 2024",
        "Ann Lee changed the group description to: Bring food",
        "Mira hat den Betreff zu Reise: 2024 geändert",
        "Messages are end-to-end encrypted. Learn more: https://example.com",
    ],
)
def test_an_android_notice_with_a_colon_has_no_speaker(notice):
    text = android_chat(notice)
    assert [each.speaker for each in find_utterances(text)] == ["Mira", "Tom", None, "Mira"]
    assert text[label_ranges(Document(text))[2][1] :].startswith(notice)


@pytest.mark.parametrize(
    "name, times",
    [
        ("Tom from the gym", 1),
        ("Tom work", 1),
        ("Mira de la Cruz Ortega", 1),
        ("the man who changed the boiler", 1),
        ("Tom new work phone", 2),
    ],
)
def test_a_long_name_is_no_notice(name, times):
    found = find_utterances(android_chat(*[f"{name}: Yes."] * times))
    assert [each.speaker for each in found[2:-1]] == [name] * times


def test_the_notice_that_ends_a_transcript_of_teams_has_no_speaker():
    text = typed("{name}   0:{s}\n{said}\n") + "\nAnn Lee stopped transcription\n"
    assert [speaker for speaker, _, _ in turns(text)] == [*NAMES, None]


@pytest.mark.parametrize(
    "name, speakers",
    [
        ("whatsapp-names", ["Tom", "~ Jo", "Lena", "Mira 🌻", "Tom", "+1 (415) 555-0123"]),
        ("whatsapp-marks", ["Mira", "Tom", "+44 7700 900123", "Mira", "Tom"]),
        ("whatsapp-notices", ["Mira", "Tom", None, "Mira"]),
        (
            "interview",
            [
                *("Interviewer", "P1", "Interviewer", "Dr. María de la Cruz", "Interviewer"),
                *("participant 3", "Interviewer", "P1", "Interviewer"),
            ],
        ),
    ],
)
def test_each_line_is_a_turn(inputs, name, speakers):
    text = (inputs / "speech" / f"{name}.txt").read_text("utf-8")
    found = [(u.speaker, text[u.start : u.end]) for u in find_utterances(text)]
    assert found == list(zip(speakers, text.splitlines(), strict=True))


def test_a_log_has_no_speakers():
    text = "[2024-01-01 12:00:00] ERROR: The disk is full.\n[2024-01-01 12:00:05] INFO: It is not."
    assert {u.speaker for u in find_utterances(text)} == {None}


def test_the_ranges_of_labels():
    text = "Host: We moved them. [00:01:00] They settled.\nGuest (laughing): Did they?"
    found = [text[start:end] for start, end in label_ranges(Document(text))]
    assert found == ["Host: ", "[00:01:00]", "Guest (laughing): "]


@pytest.mark.parametrize(
    "text, speakers",
    [
        ("Maria: We moved the hives.\nTom: The bees settled.", ["Maria", "Tom"]),
        ("HAMLET. Who is there?\nGHOST. It is I.\nHAMLET. Speak.", ["HAMLET", "GHOST", "HAMLET"]),
        ("[00:03] Legal: Hello.\n[00:09] Design: Hi.\n[00:12] Ann: Go", ["Legal", "Design", "Ann"]),
        (
            "[00:01.0 --> 00:02.0] (speaker 0) Hi.\n[00:02.0 --> 00:03.0] (speaker 1) Yes.",
            ["speaker 0", "speaker 1"],
        ),
        ("[00:01] Ann: Hi.\nBob: Yes?\n[00:09] Ann: Go.\nBob: No.", ["Ann", "Bob"] * 2),
        (
            "[00:01] Ann: Hi.\n[00:03] Bob: Yes?\n[00:05] So.\n[00:09] It is this: go.\n"
            "[00:11] Ann: No.",
            ["Ann", "Bob", "Bob", "Bob", "Ann"],
        ),
        (
            "00:01:02\tAnn:\tHi\n00:01:09\tmy phone:\tyes\n00:02:00\t555:\tok",
            ["Ann", "my phone", "555"],
        ),
        (
            "Ann  9:15 AM\nHi?\n\njo vance  9:16 AM\nyes\n\nAnn  9:17 AM\nok",
            ["Ann", "jo vance", "Ann"],
        ),
        (
            "Host: Why?\nP1: I left.\nHere is the thing: I was late.\nHost: So?",
            ["Host", "P1", "Host"],
        ),
        ("Host: Why?\nP1: I left.\nAnn Okafor. Photo: Bo Lee.\nHost: So?", ["Host", "P1", "Host"]),
        ("Alice: Are you coming?\nBob: Yes, I am.", ["Alice", "Bob"]),
        ("Speaker 1: We left because it rained.\n\nThen it cleared up.", ["Speaker 1"]),
        ("Q. Did you see him?\nA. I did.\nQ. Where?\nA. At home.", ["Q", "A", "Q", "A"]),
        ("[10:02] <ann> is it down\n[10:03] <bob> yes", ["ann", "bob"]),
        (">> Did they settle?\n>> They did.", [None, None]),
        ("张三：你吃饭了吗？\n李四：吃了。\n张三：那我们走吧。", ["张三", "李四", "张三"]),
        (
            "Date: 3 May\nPresent: Ann, Bob\n\nAnn: Ready?\nBob: Yes.\nAnn: Good.",
            ["Ann", "Bob", "Ann"],
        ),
        (
            "Ann: Ready?\nBob: Yes.\nNote: Bob left.\nAnn: Good.\nCy: Wait!",
            ["Ann", "Bob", "Ann", "Cy"],
        ),
    ],
)
def test_short_and_mixed_transcripts(text, speakers):
    assert [speaker for speaker, _, _ in turns(text)] == speakers


@pytest.mark.parametrize(
    "text",
    [
        "Note: you should boil it first.\nWarning: it is hot.\nNote: let it cool.",
        "Background: Tides vary.\nMethods: We measured them.\nResults: They vary.",
        "From: Ann Lee\nTo: Bob\nSubject: Can you come?\nDate: Monday\n\nI hope so.",
        "Name: Ann\nRole: Cook\nTeam: Red\n\nName: Bob\nRole: Cook\nTeam: Blue",
        "Latency: The time that a request takes.\nThroughput: The requests in a second.",
        "Step 1: Boil it.\nStep 2: Let it cool.\nStep 3: Drink it.",
        "Myth: Bees sleep all winter.\nFact: They do not.\nMyth: All sting.\nFact: Drones do not.",
        "He said: I am late.\nShe said: So am I.\nHe said: Then run.\nShe said: Why?",
        "The rule is simple: nobody leaves early.\nThere is one exception: the cook.",
        "Python: I like it.\nRust: I find it hard.",
        "Linux: Run the script.\nWindows: Run the installer.\nLinux: Then log out again.",
        "Tips:\n\n- Set goals: Be realistic.\n- Delegate: Ask others.",
        "Paris: a city that I love.",
        "9:00 Welcome\n9:30 Keynote: Bees\n10:30 Coffee\n11:00 - 12:00 Lunch",
        "3:16 For the tide was high.\n3:17 And the boats were out.",
        "10:30 is when we meet.\n\nWe leave at 11:15, because the bus is late.",
        "```\nAnn: Ready?\nBob: Yes.\nAnn: Good.\n```",
        "---\nhost: Are you there?\nuser: Yes, I am.\n---\n\nText.",
        "> Can you come?\n>> I asked first.\n>> Yes, you did.",
        "Customer: Acme Ltd\nAgent: Jo Smith\nOrder: 1234",
        "Pros: It is cheap.\nCons: It is slow.\n\nPros: It is fast.\nCons: It is dear.",
        "ChangeCoordSys Operator: It swaps the axes.\n\nPolygon Operator: It adds a corner.",
        "他说：你好。\n她问：你是谁？\n他说：我是老师。",
        "00:00:01\t5\t7\n00:00:02\t6\t8",
        "So:\n\n```\n3/5/24, 19:03 - Mira: Ready?\n3/5/24, 19:05 - Tom: Yes.\n```\n\nRead it.",
        "Tea: You steep it for three minutes.\nCoffee: You brew it for four.",
    ],
)
def test_a_colon_alone_makes_no_turn(text):
    assert not turns(text)
    assert not find_utterances(text)


def test_a_turn_goes_on_over_wrapped_lines_and_paragraphs_until_a_heading():
    text = (
        "Ann: We moved the hives to the north field, near the road to\n"
        "London: it is quiet there, and the clover was in flower.\n\nThat was in May.\n\n"
        "Bob: Did they settle?\n\nAnn: They did.\n\n# Notes\n\nNone."
    )
    found = [(u.speaker, text[u.start : u.end][-10:]) for u in find_utterances(text)]
    assert found == [("Ann", "as in May."), ("Bob", "ey settle?"), ("Ann", " They did.")]


@pytest.mark.parametrize(
    "form", ["[00:{a}.000 --> 00:{b}.000]  {said}", "0:{a}\n{said}", "[00:00:{a}] {said}"]
)
def test_a_sentence_runs_on_from_one_timestamp_to_the_next(form):
    lines = [
        ("01", "03", "We moved the hives to the"),
        ("03", "06", "north field."),
        ("07", "09", "Why?"),
    ]
    text = "\n".join(form.format(a=a, b=b, said=said) for a, b, said in lines)
    assert [(time, said[-6:]) for _, time, said in turns(text)] == [(1, "field."), (7, "Why?")]
    assert [u.start_time for u in find_utterances(text)] == [1, 3, 7]


def test_a_timestamp_inside_a_turn_gives_the_time_from_there_and_one_at_its_end_ends_it():
    text = "Host: We moved them. [00:01:00] They settled. #00:01:09-2#\nGuest: Did they?"
    utterances = find_utterances(text)
    first, second = text.index("They"), text.index("\n")
    assert speech_of(utterances, first, second) == ("Host", 60, 69)
    assert speech_of(utterances, 0, len(text)) == (None, 60, None)


def test_a_range_outside_all_utterances_has_no_speech():
    utterances = [Utterance(2, 4, "Ann", 1, 2), Utterance(6, 8, "Ann", 3, 4)]
    assert speech_of(utterances, 4, 6) == Speech()
    assert speech_of(utterances, 3, 7) == ("Ann", 1, 4)


@pytest.mark.parametrize(
    "rows", [3, [3], [[0, 9]], [[2, 1]], [[0, 2], [1, 3]], [[0, 1, 5]], [[0, 1, None, "soon"]]]
)
def test_stored_utterances_that_do_not_fit_are_not_used(rows):
    assert stored_utterances("One", {META_KEY: rows}) is None


PIECES = [
    *("Ann: ", "Speaker 1:", "[00:00:03]", "0:07", " --> ", "Why?", "yes", ">> ", "# ", "**", "- "),
    *("\n", "\n", "\n\n", " ", "\t", "\x0c", "\xad", "12", "Title", "```", "<v A>", "\u2028", "\r"),
]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_blocks_cover_any_text_and_utterances_are_in_order(text):
    assert "".join("".join(text[b.start : b.end] for b in find_blocks(text)).split()) == "".join(
        text.split()
    )
    utterances = find_utterances(text)
    assert stored_utterances(text, {META_KEY: utterances}) == utterances


@pytest.mark.parametrize("name", ["[EXT] Bo Li", "_jo", "#1 fan", "Bo L.", "<Guest> 2"])
@pytest.mark.parametrize(
    "form",
    [
        "{name}   0:{s}\n{said}\n",
        "00:00:{s} {name}: {said}",
        "{name}\n00:{s}\n{said}\n",
        "0:0:{s}.0 --> 0:0:{s}.900\n{name}\n{said}",
    ],
)
def test_in_a_known_layout_a_name_may_start_or_end_with_a_sign(form, name):
    names = ["Ann Lee", name, "Ann Lee"]
    found = turns(typed(form, names))
    assert [(speaker, said) for speaker, _, said in found] == list(zip(names, SAID, strict=True))


def test_speech_that_ends_with_a_time_is_no_label():
    said = "Let's meet at 10:30\nif you can."
    text = typed("{name}   0:{s}\n{said}\n").replace(SAID[1], said)
    assert turns(text)[1:] == [("Bob", 17, said), ("Ann Lee", 42, "Good.")]


def test_a_sentence_above_a_timestamp_is_no_name():
    text = typed("{name}\n00:{s}\n{said}\n") + "00:50\nSee you.\n"
    assert [each.speaker for each in find_utterances(text)] == [*NAMES, "Ann Lee"]

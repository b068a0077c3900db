"""Tell a speaker's name from the other words that stand before a colon."""

import re
from functools import lru_cache

from ._abbreviations import word_set

#: How sure it is that a label names a speaker, by its words alone.
NO_NAME, WORDS, FIELD, PHRASE, NAME, PERSON, ROLE, NUMBERED_ROLE = range(8)

_ROLES = word_set(
    "speaker spk guest host cohost caller agent customer client user assistant human ai bot "
    "chatbot operator visitor rep representative advisor interviewer interviewee respondent "
    "participant moderator facilitator presenter panelist chair chairman narrator announcer "
    "reporter audience doctor patient nurse therapist counselor teacher student witness judge "
    "counsel man woman voice person me you q question answer "
    "sprecher sprecherin kunde kundin frage antwort hablante orador agente cliente entrevistador "
    "entrevistado pregunta respuesta locuteur intervenant réponse spreker falante спикер оператор "
    "клиент ведущий вопрос ответ 说话人 发言人 主持人 嘉宾 客服 客户 用户 记者 问 答 話者 司会 화자"
)
# Common given names. Any other name needs more evidence from the text.
_GIVEN_NAMES = word_set(
    "aaron abdul adam ahmed aisha alan alex alexander ali alice amanda amir amy ana andrea "
    "andrew andy angela ann anna anne anthony antonio arjun ashley barbara ben beth betty bill "
    "bob brian bruno carl carla carlos carmen carol caroline catherine charles charlie "
    "charlotte chen chloe chris christine claire clara dan dana daniel dave david deborah diana "
    "diego donna dylan ed edward elena eli elizabeth ella ellen emily emma eric erin ethan eva "
    "eve fatima felix fernando fiona frank fred gary george grace greg hannah hans harry hassan "
    "heather helen henry hiroshi hugo ian igor ines irene isabel ivan jack jacob jake james "
    "jamie jan jane janet jason javier jean jeff jen jennifer jenny jeremy jess jessica jill "
    "jim jo joan joe john jon jonas jonathan jorge jose josé joseph josh juan judy julia julie "
    "justin karen karl kate katie keith kelly ken kenji kevin kim kyle laura lauren lee leila "
    "lena leo li liam lily linda lisa liz lucas lucy luis luke marco marcus margaret maria "
    "maría marie mario mark marta martha martin mary matt matthew maya megan mei melissa mia "
    "michael michelle miguel mike mohammed monica muhammad nadia nancy natalie nathan neil nick "
    "nicole nina noah nora olga oliver olivia omar oscar pablo pat patricia patrick paul paula "
    "pedro pete peter phil pierre priya rachel rahul raj ravi ray rebecca richard rick rita rob "
    "robert rosa ruth ryan sally sam samantha samuel sandra sara sarah scott sean sharon simon "
    "sofia sophia sophie stefan stephanie stephen steve steven sue susan tara ted thomas tim "
    "tina todd tom tony tyler victor vincent wei wendy william yuki yusuf zoe zoë "
)
_TITLES = word_set(
    "mr mrs ms miss mx dr prof professor senator justice rev sir herr frau mme sr sra"
)
_PARTICLES = word_set("de del della di da dos du la le van von der den ter bin al el of the from")
# What labels a field of a form, a part of a document, or a remark.
_FIELDS = word_set(
    "note nb ps tip hint warning caution important attention danger error info debug warn fatal "
    "trace todo fixme update edit correction disclaimer reminder remember notice example exercise "
    "task step stage phase part chapter section article appendix figure fig table image photo "
    "picture caption credit source reference link url website page item option case rule level day "
    "week month year round lesson unit act scene version theorem lemma proof definition corollary "
    "remark claim hypothesis abstract summary overview introduction background context objective "
    "aim goal purpose method design setting result finding discussion conclusion keyword funding "
    "availability motivation problem issue solution cause effect symptom fix workaround reason "
    "impact risk benefit advantage disadvantage pro con myth fact before after good bad do don't "
    "strength weakness "
    "expected actual input output usage syntax parameter argument return default type value key "
    "name title author subject topic date time duration location place venue address phone tel fax "
    "email e-mail from to cc bcc re sent attendee present absent agenda action decision owner "
    "status priority deadline due description detail comment category tag label id age price cost "
    "total amount quantity size weight color colour rating score ingredient direction instruction "
    "serve yield filename file listing language kind transcript recording license copyright isbn "
    "doi http https see also first second third finally next then why what how when where who "
    "monday tuesday wednesday thursday friday saturday sunday today tomorrow morning afternoon "
    "evening breakfast lunch dinner english translation meaning original correct incorrect wrong "
    "music applause laughter laugh silence inaudible crosstalk noise pause "
    "hinweis achtung beispiel anmerkung quelle datum betreff ergebnis tipp schritt kapitel nota "
    "ejemplo exemplo esempio exemple remarque fuente fecha asunto paso étape chapitre capítulo "
    "opmerking voorbeeld примечание пример внимание источник дата тема шаг глава "
    "注 注意 备注 提示 例 例如 示例 来源 日期 时间 地点 摘要 "
    "关键词 目的 方法 结果 结论 优点 缺点 姓名 地址 电话"
)
_CLAUSE_WORDS = word_set(
    "i we he she it they this that these those there here is are was were has have but so if "
    "said says asked asks replied wrote added"
)
_LINKS = word_set("and or for in on at as with to")
_POSSESSIVES = word_set("my our your his her their its")
# A Chinese clause, or the punctuation of sentences and of code.
_NO_NAME = re.compile(r""".[说說道问問答是有下]$|[的了!?;="“”«»`<>{}()\[\]*\\$%，。、]""")
_WORD = re.compile(r"[^\W\d_]++(?:['’-][^\W\d_]++)*+|\d++")
_ASIDE = re.compile(r" ?\([^()]++\)\Z")
_CAPTION = re.compile(r"\w{4}\. \w++\Z")  # "A red fox. Photo"
_TELEPHONE = re.compile(r"\+?\d[\d ()*‑-]{8,}(?<!-\d\d-\d\d)")


@lru_cache(maxsize=1024)
def rank_name(label: str) -> int:
    """Rank a label. From `NO_NAME` up, examples are "He said", "the man at the back", "Note",
    "Sales lead", "Okafor", "Ann Lee", "Agent" or "Dr. Lee", and "Speaker 2"."""
    if _TELEPHONE.fullmatch(label):
        return NAME
    label = _ASIDE.sub("", label)
    words = _WORD.findall(label)
    lower = [word.lower() for word in words if not word.isdigit()]
    if len(words) > 6 or _NO_NAME.search(label):
        return NO_NAME
    if not lower or label[0].isdigit():
        return WORDS
    if len(words) == 2 and lower[0] in _ROLES - {"question", "answer", "q"} and len(words[1]) < 3:
        return NUMBERED_ROLE if words[1].isdigit() or words[1].isupper() else PHRASE
    is_clause = lower[0] in _LINKS or not _CLAUSE_WORDS.isdisjoint(lower)
    if is_clause and words[-1] not in ("I", "He", "She"):
        return PHRASE if label.istitle() and 1 < len(words) < 4 else NO_NAME  # "So Young Kim"
    if label == "THE COURT" or len(lower) > 1 and lower[0] in _TITLES and words[1][0].isupper():
        return ROLE
    if lower[-1] in _FIELDS and (len(words) > 3 or _CAPTION.search(label)):
        return NO_NAME
    if len(words) > 5 or not (_LINKS | _POSSESSIVES).isdisjoint(lower):
        return WORDS
    # "Note", "Key findings" and "Step 2", but not "Ann Price".
    is_field = [word in _FIELDS or word.removesuffix("s") in _FIELDS for word in lower]
    if all(is_field) or is_field[-1] and (words[-1].islower() or lower[0] in _ROLES):
        return FIELD if len(words) == 1 else NO_NAME
    if lower[-1] in _ROLES and len(words) < 4:
        return ROLE if len(lower) == 1 or lower[0] in ("the", "unknown") else NAME
    if " " not in label or all(not w[0].islower() or w in _PARTICLES for w in words):
        if lower[0] in _GIVEN_NAMES:
            return PERSON
        return NAME if len(label) <= 8 or label.lower() != label.upper() or " " in label else PHRASE
    return PHRASE if len(words) < 4 else WORDS

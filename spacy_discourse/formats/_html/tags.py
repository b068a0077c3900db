"""Name the kinds of HTML elements."""


def names(words: str) -> frozenset[str]:
    return frozenset(words.split())


UNSEEN = names(
    "head title script style template noscript noembed noframes iframe svg canvas audio video "
    "select datalist rp rt annotation annotation-xml"
)
HEADINGS = names("h1 h2 h3 h4 h5 h6")
CODE = names("pre listing xmp plaintext textarea")
BLOCKS = names(
    "address article aside blockquote body caption center dd details dialog dir div dl dt fieldset "
    "figcaption figure footer form header hgroup hr legend li main menu nav ol p search section "
    "summary table td th tr ul"
).union(HEADINGS, CODE)
VOID = names(
    "area base basefont bgsound br col embed frame hr image img input keygen link meta param "
    "source track wbr"
)

// The running text of one document (see text.html).

function inHtml(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

// An arc's words, with "perhaps" if it is unsure.
function hedged({ words, unsure }) {
  if (!unsure) return [words];
  const verb = words.startsWith("is ") ? "is " : "";
  return [verb, inHtml("span", "perhaps", "perhaps "), words.slice(verb.length)];
}

class RunningText {
  // `edus` is the data of _page.py.
  constructor(element, edus) {
    Object.assign(this, { element, edus });
    this.pieces = edus.map(() => []);
    for (const piece of allIn(element, ".words")) this.pieces[piece.dataset.number - 1].push(piece);
    this.firsts = this.pieces.map((pieces) => pieces.find((p) => "first" in p.dataset) ?? pieces[0]);
    // Two drawings of one text have the same letters, wherever their EDUs end.
    this.letters = this.pieces.flat().map((piece) => piece.textContent).join("").replace(/\s/g, "");
    this.headings = allIn(element, ".heading").map((heading) => ({
      level: Number(heading.dataset.level),
      edus: allIn(heading, "[data-first]").map((piece) => piece.dataset.number - 1),
    })).filter((heading) => heading.edus.length);
    this.relations = edus.map((edu, i) => edu.arc && this.addRelation(edu.arc, i));
    edus.forEach(({ start }, i) => {
      this.firsts[i].classList.toggle("unsure", start.unsure);
      this.firsts[i].classList.toggle("fixed", start.fixed);
      this.firsts[i].tabIndex = i ? -1 : 0;
    });
  }

  addRelation(arc, i) {
    const state = arc.fixed ? "fixed" : arc.unsure ? "unsure" : "";
    const relation = inHtml("span", `relation ${state}`, arc.fixed ? "✓ " : "", ...hedged(arc), ` ${arc.head + 1}`);
    Object.assign(relation, { dir: "ltr", title: arc.relation });
    relation.dataset.number = i + 1;
    const pieces = this.pieces[i].filter((piece) => !piece.closest(".markup"));
    (pieces.at(-1) ?? this.firsts[i]).after(relation);
    return relation;
  }

  // An EDU's words, without markup.
  words(i) {
    const seen = (piece) => Array.from(piece.childNodes)
      .filter((node) => !node.matches?.(".syntax, .border")).map((node) => node.textContent).join("");
    return this.pieces[i].map(seen).join(" ").replace(/\s+/g, " ").trim();
  }

  // Hide the other EDUs. Where that hides a speaker's name, the next words get it.
  keep(isKept) {
    for (const label of allIn(this.element, ".speech.moved")) label.remove();
    let [speech, owed] = ["", false];
    this.edus.forEach((edu, i) => {
      const hidden = !isKept(i);
      const label = edu.label && this.firsts[i].previousElementSibling;
      for (const element of [...this.pieces[i], this.relations[i], label]) if (element) element.hidden = hidden;
      const isNamed = label || this.pieces[i].some((piece) => piece.querySelector(".speaker"));
      if (isNamed || edu.speech !== speech) owed = hidden;
      speech = edu.speech;
      if (hidden || !owed) return;
      if (speech) this.firsts[i].before(inHtml("bdi", "speech moved", speech));
      owed = false;
    });
    for (const block of allIn(this.element, ".block, tr")) {
      block.hidden = !block.querySelector(".words:not([hidden])");
    }
  }

  // Give a class to some EDUs, and take it from the others.
  mark(name, edus) {
    for (const piece of allIn(this.element, `.words.${name}`)) piece.classList.remove(name);
    for (const i of edus) for (const piece of this.pieces[i]) piece.classList.add(name);
  }

  // Make an EDU the text's one stop for the Tab key.
  rest(i) {
    for (const piece of allIn(this.element, "[tabindex='0']")) piece.tabIndex = -1;
    this.firsts[i].tabIndex = 0;
  }
}

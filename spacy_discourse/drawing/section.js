// One document in a drawing: its text, its two diagrams and its card.
// A part is {start, end, head}: the EDUs [start, end), and the most central of them.

// Unlike scrollIntoView, this moves one pane and never the notebook around it.
function bringIntoView(element, pane) {
  const inner = element.getBoundingClientRect();
  const outer = pane.getBoundingClientRect();
  if (!inner.height) return;
  if (inner.top < outer.top || inner.top + Math.min(inner.height, 60) > outer.top + pane.clientHeight) {
    pane.scrollTop += inner.top - outer.top - outer.height / 3;
  }
  const room = pane.classList.contains("stage") ? Math.max(0, (130 - inner.width) / 2) : 0;
  if (inner.left - room < outer.left || inner.right + room > outer.right) {
    pane.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}

class DrawnDocument {
  constructor(element, drawing) {
    Object.assign(this, { element, drawing, stage: element.querySelector(".stage") });
    this.name = element.querySelector("h2 bdi").textContent;
    this.text = new RunningText(element.querySelector(".text"), JSON.parse(element.dataset.edus));
    [this.rst, this.dependency] = allIn(element, ".diagram").map((svg) => new Diagram(svg, this.text.headings));
  }

  // The text view follows the RST tree.
  get diagram() {
    return this.drawing.view === "dependency" ? this.dependency : this.rst;
  }

  nodeOf({ start, end, head }) {
    return this.diagram === this.rst ? this.rst.around(start, end) : this.dependency.edus[head].leaf;
  }

  partOf(node) {
    const { start, end, head } = node;
    return this.diagram === this.rst ? { start, end, head } : { start: head, end: head + 1, head };
  }

  // What an element stands for: its node or secondary edge, its EDUs, and the key of its signals.
  find(target) {
    const { diagram } = this;
    const element = target.closest(".node, .secondary, .edu, [data-number]");
    if (!element) return null;
    const edge = diagram.edges.find((each) => each.element === element);
    if (edge) return { edge, edus: [edge.dependent, edge.head], key: `s${edge.number}` };
    let node = diagram.nodes.find((each) => each.element === element);
    if (node) return { node, edus: diagram.under(node), key: element.querySelector(".link")?.dataset.arc };
    const edu = diagram.edus.find((each) => each.element === element);
    node = edu?.shown ?? diagram.edus[element.dataset.number - 1].leaf;
    return { node, edus: edu && node.folded ? diagram.under(node) : [node.head], key: `a${node.head}` };
  }

  // Light up what the pointer is on, or nothing.
  light(target) {
    const { node, edge, edus = [], key } = (target && this.find(target)) ?? {};
    for (const element of allIn(this.element, ".lit")) element.classList.remove("lit", "head");
    (edge ?? (node && this.diagram.visible(node)))?.element.classList.add("lit");
    this.text.mark("lit", edus);
    // A relation's words point to its head.
    const isRelation = target?.closest(".relation");
    const heads = isRelation ? [this.text.edus[node.head].arc.head] : edus.slice(0, 1);
    for (const piece of heads.flatMap((i) => this.text.pieces[i])) piece.classList.add("lit", "head");
    for (const mark of key ? allIn(this.element, `.of-${key}`) : []) mark.classList.add("lit");
    if (edus.length && this.stage.contains(target)) bringIntoView(this.text.firsts[edus[0]], this.text.element);
  }

  draw(zoom, deepest) {
    const { diagram } = this;
    if (this.drawing.view !== "text") diagram.draw(zoom, deepest);
    if (this.deepest !== deepest) this.text.keep((i) => this.dependency.edus[i].depth <= deepest);
    this.deepest = deepest;
    this.element.querySelector(".count").textContent = `${diagram.drawn} of ${diagram.edus.length} EDUs drawn`;
  }

  markChoice(part) {
    const node = part && this.nodeOf(part);
    for (const element of allIn(this.stage, ".chosen")) element.classList.remove("chosen");
    this.text.mark("chosen", part ? Array.from({ length: part.end - part.start }, (_, i) => part.start + i) : []);
    const whole = part && this.rst.nodes.find((each) => each.head === part.head);
    fillCard(this.element.querySelector(".card"), this.text, part, node, whole);
    if (!part) return;
    this.diagram.visible(node).element.classList.add("chosen");
    this.text.rest(part.head);
  }

  scrollTo(part) {
    const node = this.diagram.visible(this.nodeOf(part));
    bringIntoView(node.element.querySelector(".caption"), this.stage);
  }

  // The drawn part nearest to the middle of the stage.
  middle() {
    const stage = this.stage.getBoundingClientRect();
    const distance = ({ element }) => {
      const { x, y, width } = element.getBoundingClientRect();
      return Math.hypot(x + width / 2 - stage.x - stage.width / 2, y - stage.y - stage.height / 2);
    };
    const shown = this.diagram.edus.filter((edu) => edu.shown).map((edu) => [distance(edu), edu.shown]);
    return shown.length ? this.partOf(shown.sort((a, b) => a[0] - b[0])[0][1]) : null;
  }

  // Where a run of EDUs lies in the text, which outlasts a split or a join elsewhere.
  placeOf({ start, end }) {
    return `${this.text.edus[start].place[0]} ${this.text.edus[end - 1].place[1]}`;
  }

  // Take over the folds of an earlier drawing of this text.
  foldLike(old) {
    for (const view of ["rst", "dependency"]) {
      const folded = new Set(old[view].nodes.filter((node) => node.folded).map((node) => old.placeOf(node)));
      for (const node of this[view].nodes) node.folded = node.children.length > 0 && folded.has(this.placeOf(node));
    }
  }

  // The part that stands where one of an earlier drawing stood, or else the EDU with its head.
  partLike(old, part) {
    const node = this.rst.nodes.find((each) => this.placeOf(each) === old.placeOf(part));
    if (node) return { start: node.start, end: node.end, head: node.head };
    const head = this.text.edus.findLastIndex((edu) => edu.place[0] <= old.text.edus[part.head].place[0]);
    return { start: head, end: head + 1, head };
  }
}

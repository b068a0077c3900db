// The drawing of panel.html, with its controls, its keys and the chosen part.
//
// Its element gets two events, whose `detail` is a part (see section.js): "choose" after the choice
// has changed, and "choosing", which can be cancelled, before a click or Enter takes effect.

class Drawing {
  // With `foldAtOnce`, the click that chooses a node also folds it. Otherwise a second one does.
  constructor(element, { view = "rst", foldAtOnce = false } = {}) {
    Object.assign(this, { element, foldAtOnce, documents: [], zoom: 1, chosen: null });
    element.classList.add("drawing");
    element.dataset.view = view;
    element.addEventListener("click", (event) => this.onClick(event.target));
    element.addEventListener("keydown", (event) => this.onKey(event));
    element.addEventListener("input", () => this.adjust(() => {}));
    element.addEventListener("pointerover", (event) => event.pointerType === "touch" || this.onPoint(event.target));
    element.addEventListener("pointerleave", () => this.onPoint(element));
    // A hidden element, as in a notebook's other tab, has no width yet.
    new ResizeObserver(() => this.open() && this.draw()).observe(element);
  }

  get view() {
    return this.element.dataset.view;
  }

  set view(view) {
    this.adjust(() => {
      this.element.dataset.view = view;
      this.open();
      if (this.chosen) this.current.diagram.unfoldTo(this.current.nodeOf(this.chosen));
    });
    if (this.chosen) bringIntoView(this.current.text.firsts[this.chosen.head], this.current.text.element);
  }

  control(id) {
    return this.element.querySelector(`#${id}`);
  }

  // The smallest zoom that the drawing chooses by itself.
  get legible() {
    return this.element.clientWidth < 640 ? 1.1 : 0.9;
  }

  // Show new markup, or that which the element has. For the same text, all settings stay.
  show(markup) {
    const [old] = this.documents;
    const focused = this.element.contains(document.activeElement) && document.activeElement;
    const inputs = allIn(this.element, "input");
    const expanded = allIn(this.element, "button[aria-expanded='true']");
    const scrolls = allIn(this.element, ".stage, .text").map((pane) => [pane.scrollLeft, pane.scrollTop]);
    if (markup !== undefined) this.element.innerHTML = markup;
    this.documents = allIn(this.element, "section").map((section) => new DrawnDocument(section, this));
    [this.current] = this.documents;
    const isSame = old?.text.letters === this.current.text.letters;

    const detail = this.control("detail");
    const depths = this.documents.flatMap((each) => each.dependency.edus).map((edu) => edu.depth);
    detail.max = depths.reduce((most, depth) => Math.max(most, depth), 0);
    detail.value = detail.max;
    this.control("syntax").parentNode.hidden = !this.element.querySelector(".syntax");
    this.element.querySelector(".controls").hidden = false;
    this.chosen = isSame && this.chosen ? this.current.partLike(old, this.chosen) : null;
    if (isSame) {
      this.current.foldLike(old);
      for (const { id, checked } of inputs) if (this.control(id)) this.control(id).checked = checked;
      for (const { id } of expanded) this.expand(id);
      const slider = inputs.find((input) => input.id === "detail");
      if (slider.value !== slider.max) detail.value = slider.value;
      if (this.chosen) this.uncover(this.chosen);
    } else {
      this.zoom = 1;
      this.opened = new Set();
    }
    this.open();
    this.draw();
    if (!isSame) return;
    allIn(this.element, ".stage, .text").forEach((pane, i) => pane.scrollTo(...scrolls[i]));
    if (this.chosen) this.current.scrollTo(this.chosen);
    if (focused) (focused.id ? this.control(focused.id) : this)?.focus();
  }

  // At its first showing, a tree that is too wide to read at once opens on its top levels.
  open() {
    if (!this.opened || this.opened.has(this.view) || !this.element.clientWidth) return false;
    if (this.view === "text") return false;
    const wide = this.documents.map((each) => each.diagram)
      .filter((diagram) => diagram.edus.length > 6 && diagram.zoomFor(diagram.edus.length) < this.legible);
    for (const diagram of wide) diagram.overview(this.legible);
    if (!this.opened.size) this.fit(this.legible);
    this.opened.add(this.view);
    return true;
  }

  fit(smallest) {
    this.draw();
    const zooms = this.documents.map(({ diagram }) => diagram.zoomFor(diagram.drawn));
    this.zoom = Math.max(smallest, Math.min(1, ...zooms));
  }

  // Every setting is read from its control, so the two cannot disagree.
  draw() {
    const { classList } = this.element;
    classList.toggle("unrated", this.control("confidence")?.checked === false);
    classList.toggle("with-signals", this.control("signals")?.checked === true);
    classList.toggle("with-syntax", this.control("syntax").checked);
    classList.toggle("with-options", this.control("options").ariaExpanded === "true");
    this.element.querySelector(".key").hidden = this.control("help").ariaExpanded !== "true";
    for (const button of allIn(this.element, "[data-show]")) {
      button.setAttribute("aria-pressed", button.dataset.show === this.view);
    }
    for (const each of this.documents) {
      each.draw(this.zoom, Number(this.control("detail").value));
      each.markChoice(each === this.current ? this.chosen : null);
    }
  }

  // Change a setting, and keep in sight the chosen part, or else what was in the middle.
  adjust(change) {
    const parts = this.documents.map((each) => (each === this.current && this.chosen) || each.middle());
    change();
    this.draw();
    this.documents.forEach((each, i) => parts[i] && each.scrollTo(parts[i]));
  }

  // Choose an EDU, the node over the EDUs [start, end), or with null nothing.
  choose(start, end = start + 1) {
    const node = start === null ? null : this.current.rst.around(start, end);
    this.select(node && { start: node.start, end: node.end, head: node.head });
  }

  select(part, { scroll = true } = {}) {
    this.chosen = part;
    if (part) this.uncover(part);
    this.draw();
    if (part && scroll) this.current.scrollTo(part);
    if (part) bringIntoView(this.current.text.firsts[part.head], this.current.text.element);
    this.element.dispatchEvent(new CustomEvent("choose", { detail: part }));
  }

  uncover(part) {
    const { current } = this;
    const detail = this.control("detail");
    const depths = [current.rst, current.dependency].map((diagram) => diagram.edus[part.head].depth);
    detail.value = Math.max(detail.value, ...depths);
    current.diagram.unfoldTo(current.nodeOf(part));
  }

  focus() {
    this.current?.text.firsts[this.chosen?.head ?? 0]?.focus({ preventScroll: true });
  }

  mayChoose(part) {
    return this.element.dispatchEvent(new CustomEvent("choosing", { detail: part, cancelable: true }));
  }

  // Fold or unfold, and keep the node's numbers under the pointer, as far as scrolling allows.
  toggle(node) {
    if (!node.children.length || this.view === "text") return;
    const left = () => node.element.querySelector(".caption").getBoundingClientRect().left;
    const before = left();
    node.folded = !node.folded;
    this.draw();
    this.current.stage.scrollLeft += left() - before;
  }

  expand(id) {
    this.control(id).ariaExpanded = this.control(id).ariaExpanded !== "true";
  }

  save(node) {
    savePicture(this.current.diagram, this.current.name, Number(this.control("detail").value), node);
    this.draw();
  }

  documentOf(target) {
    return this.documents.find((each) => each.element.contains(target));
  }

  onControl({ id, dataset }) {
    const diagrams = this.documents.map((each) => each.diagram);
    const changes = {
      overview: () => {
        for (const diagram of diagrams) diagram.overview(this.legible);
        this.fit(this.legible);
      },
      unfold: () => diagrams.forEach((diagram) => diagram.unfold()),
      smaller: () => (this.zoom = Math.max(this.zoom / 1.25, 0.01)),
      larger: () => (this.zoom = Math.min(this.zoom * 1.25, 3)),
      fit: () => this.fit(0.01),
    };
    if (dataset.show) this.view = dataset.show;
    else if (id in changes) this.adjust(changes[id]);
    else if (id === "save") this.save();
    else this.adjust(() => this.expand(id));
  }

  onClick(target) {
    if (target.matches(".controls button")) return this.onControl(target);
    if (target.matches(".card .save")) return this.save(this.current.nodeOf(this.chosen));
    const clicked = this.documentOf(target);
    const node = clicked?.find(target)?.node;
    // Dragging over words selects them for copying.
    if (!node || (target.closest(".words") && !getSelection().isCollapsed)) return;
    const part = clicked.partOf(node);
    if (!this.mayChoose(part)) return;
    const isAgain = clicked === this.current && this.chosen && clicked.nodeOf(this.chosen) === node;
    this.current = clicked;
    this.select(part, { scroll: !clicked.stage.contains(target) });
    if (target.matches(".handle") && (this.foldAtOnce || isAgain || node.folded)) this.toggle(node);
    this.focus();
  }

  onKey(event) {
    const { key, target } = event;
    if (event.ctrlKey || event.altKey || event.metaKey || !target.matches(".words, .text, .stage")) return;
    const here = this.documentOf(target);
    if (!here.text.edus.length) return;
    const { diagram, text } = here;
    const chosen = here === this.current ? this.chosen : null;
    const node = chosen ? here.nodeOf(chosen) : diagram.edus[(target.dataset.number ?? 1) - 1].leaf;
    const kept = diagram.edus.filter((_, i) => !text.firsts[i].hidden).map((edu) => edu.leaf);
    const [before, after] = diagram.column > 0 ? ["ArrowLeft", "ArrowRight"] : ["ArrowRight", "ArrowLeft"];
    const moves = {
      [before]: () => chosen && kept.findLast((leaf) => leaf.head < chosen.start),
      [after]: () => chosen && kept.find((leaf) => leaf.head >= chosen.end),
      ArrowUp: () => node.parent,
      ArrowDown: () => node.children.find((child) => child.head === node.head) ?? node.children[0],
      Home: () => kept[0],
      End: () => kept.at(-1),
    };
    if (!(key in moves || key === "Enter" || key === " " || (key === "Escape" && chosen))) return;
    event.preventDefault();
    this.current = here;
    if (key === "Escape") return this.select(null);
    if (key in moves) this.select(here.partOf(moves[key]() || node));
    else if (!this.mayChoose(chosen ?? here.partOf(node))) return;
    else if (chosen) this.toggle(node);
    else this.select(here.partOf(node));
    this.focus();
  }

  onPoint(target) {
    const pointed = this.documentOf(target);
    if (this.pointed !== pointed) this.pointed?.light(null);
    this.pointed = pointed;
    pointed?.light(target);
    const relation = target.closest(".legend [data-relation]")?.dataset.relation;
    if (relation === this.relation) return;
    this.relation = relation;
    for (const link of allIn(this.element, ".link")) {
      link.classList.toggle("faint", relation !== undefined && link.dataset.relation !== relation);
    }
  }
}

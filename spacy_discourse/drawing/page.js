
"use strict";
// Folding and the slider only hide EDU columns. Shapes name their places by column (see
// _canvas.py), so redrawing is filling those places in again.

const all = (root, selector) => Array.from(root.querySelectorAll(selector));
const numbers = (text) => text.split(" ").map(Number);
const detail = document.getElementById("detail");
const LEGIBLE = 0.7; // the smallest zoom that the page chooses by itself
let zoom = 1;

class Diagram {
  constructor(svg, section) {
    Object.assign(this, { svg, section, stage: svg.parentNode, words: all(section, ".words") });
    this.column = Number(svg.dataset.column); // negative from right to left
    this.margin = Number(svg.dataset.margin);
    this.edus = all(svg, ".edu").map((element) => {
      const [depth, height] = numbers(element.dataset.edu);
      return { element, depth, height };
    });
    // In pre-order, so the nodes under a node are those up to its `last`.
    this.nodes = all(svg, ".node").map((element, index) => {
      const [parent, head, y, level] = numbers(element.dataset.node);
      return { element, index, parent, head, y, level, last: index, children: [], folded: false };
    });
    for (const node of this.nodes) {
      node.parent = this.nodes[node.parent];
      node.parent?.children.push(node);
      this.edus[node.head].leaf = node;
    }
    for (const node of this.nodes.slice().reverse()) {
      if (node.parent) {
        node.parent.last = Math.max(node.parent.last, node.last);
        node.parent.hiding ||= node.hiding || node.element.querySelector(".differs") !== null;
      }
      node.element.classList.toggle("hiding", Boolean(node.hiding));
      this.listen(node);
    }
    this.signals = all(section, ".signal");
    this.edges = all(svg, ".secondary").map((element) => {
      const [number, dependent, head, level] = numbers(element.dataset.edge);
      const edge = { element, dependent, head, level };
      const light = () => this.light(edge, [dependent, head], element, `s${number}`);
      element.addEventListener("mouseenter", light);
      element.addEventListener("mouseleave", () => this.light(null, []));
      return edge;
    });
    this.edus.forEach((edu, i) => {
      for (const element of [edu.element, this.words[i]]) {
        element.addEventListener("mouseenter", () => this.light(edu.shown, [i], element, `a${i}`));
        element.addEventListener("mouseleave", () => this.light(null, []));
      }
      this.words[i].addEventListener("click", () => this.reveal(edu));
    });
  }

  get active() {
    return this.svg.dataset.view === document.body.dataset.view;
  }

  listen(node) {
    const { element } = node;
    const under = () => this.nodes.slice(node.index, node.last + 1).map((below) => below.head);
    const arc = element.querySelector(".link")?.dataset.arc;
    for (const [on, off] of [["mouseenter", "mouseleave"], ["focus", "blur"]]) {
      element.addEventListener(on, () => this.light(node, under(), element, arc));
      element.addEventListener(off, () => this.light(null, []));
    }
    if (!node.children.length) return;
    element.setAttribute("role", "button");
    element.setAttribute("tabindex", "0");
    node.sign = document.createElementNS(this.svg.namespaceURI, "tspan");
    element.querySelector(".caption").append(node.sign);
    element.addEventListener("click", () => this.toggle(node));
    element.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      this.toggle(node);
    });
  }

  // `arc` names the arc or secondary edge whose signals light up too.
  light(node, edus, source, arc) {
    if (!this.active) return;
    for (const element of all(this.section, ".lit")) element.classList.remove("lit", "head");
    node?.element.classList.add("lit");
    for (const i of edus) this.words[i].classList.add("lit");
    for (const mark of arc ? this.signals : []) {
      if (mark.dataset.arcs.split(" ").includes(arc)) mark.classList.add("lit");
    }
    if (!edus.length) return;
    const head = this.words[edus[0]];
    head.classList.add("head");
    if (source !== head && head.offsetParent) bringIntoView(head, head.closest(".text"));
  }

  toggle(node) {
    // Keep the clicked number under the pointer, as far as scrolling allows.
    const left = () => node.element.querySelector(".caption").getBoundingClientRect().left;
    const before = left();
    node.folded = !node.folded;
    this.draw();
    this.stage.scrollLeft += left() - before;
  }

  reveal(edu) {
    if (!this.active) return;
    for (let node = edu.leaf.parent; node; node = node.parent) node.folded = false;
    this.draw();
    this.light(edu.leaf, [edu.leaf.head], this.words[edu.leaf.head], `a${edu.leaf.head}`);
    bringIntoView(edu.element, this.stage);
  }

  // The zoom at which a number of columns fills the stage.
  zoomFor(columns) {
    return (this.stage.clientWidth - 1) / (columns * Math.abs(this.column) + 2 * this.margin);
  }

  unfold() {
    for (const node of this.nodes) node.folded = false;
  }

  // Open the largest subtrees first, while their columns fit.
  overview() {
    for (const node of this.nodes) node.folded = node.children.length > 0;
    const waiting = this.nodes.filter((node) => !node.parent);
    const width = this.stage.clientWidth / Math.min(zoom, 0.85);
    const fitting = Math.floor((width - 2 * this.margin) / Math.abs(this.column));
    let room = Math.max(fitting, 4) - waiting.length;
    while (waiting.length) {
      waiting.sort((a, b) => a.last - a.index - (b.last - b.index));
      const node = waiting.pop();
      const needed = node.children.filter((child) => child.head !== node.head).length;
      if (node.parent && needed > room) continue;
      node.folded = false;
      room -= needed;
      for (const child of node.children) if (child.folded) waiting.push(child);
    }
  }

  draw() {
    if (!this.active) return;
    const deepest = Number(detail.value);
    for (const edu of this.edus) edu.shown = null;
    for (const node of this.nodes) {
      const open = !node.parent || (node.parent.shown && !node.parent.folded);
      node.shown = open && this.edus[node.head].depth <= deepest;
      node.element.classList.toggle("off", !node.shown);
      if (node.shown) this.edus[node.head].shown = node;
    }
    const shown = this.nodes.filter((node) => node.shown);
    const edges = [0];
    for (const edu of this.edus) edges.push(edges.at(-1) + (edu.shown ? this.column : 0));
    const levels = [...new Set([0, ...shown.map((node) => node.level)])].sort((a, b) => a - b);
    const step = Number(this.svg.dataset.level);
    const heights = new Map(levels.map((level, rank) => [level, rank * step]));
    const fill = (template) => template
      .replace(/\{(\d+),(\d+),(-?\d+)\}/g, (_, start, end, shift) =>
        (edges[start] + edges[end]) / 2 + Math.sign(this.column) * shift)
      .replace(/\[(\d+),(-?\d+)\]/g, (_, level, shift) => shift - heights.get(Number(level)));

    for (const node of shown) this.drawNode(node, fill);
    let bottom = 0;
    this.edus.forEach((edu, i) => {
      edu.element.classList.toggle("off", !edu.shown);
      this.words[i].hidden = edu.depth > deepest;
      if (!edu.shown) return;
      edu.element.setAttribute("transform", fill(`translate({${i},${i + 1},0} ${edu.shown.y})`));
      bottom = Math.max(bottom, edu.shown.y + edu.height);
    });
    bottom = this.drawEdges(bottom, step, fill);
    const top = this.margin + (levels.length > 1 ? levels.length * step : 0);
    const width = Math.abs(edges.at(-1)) + 2 * this.margin;
    const box = [Math.min(edges.at(-1), 0) - this.margin, -top, width, top + bottom + this.margin];
    this.svg.setAttribute("viewBox", box.join(" "));
    this.svg.setAttribute("width", box[2] * zoom);
    this.svg.setAttribute("height", box[3] * zoom);
    this.drawn = this.edus.filter((edu) => edu.shown).length;
    this.section.querySelector(".count").textContent = `${this.drawn} of ${this.edus.length} EDUs drawn`;
  }

  // Draw the secondary edges whose two ends show, and return the new bottom.
  drawEdges(bottom, step, fill) {
    const isShown = (edge) => Boolean(this.edus[edge.dependent].shown && this.edus[edge.head].shown);
    for (const edge of this.edges) edge.element.classList.toggle("off", !isShown(edge));
    const shown = this.edges.filter(isShown);
    const levels = [...new Set(shown.map((edge) => edge.level))].sort((a, b) => a - b);
    const below = (template) => fill(template)
      .replace(/@(\d+)@/g, (_, i) => this.edus[i].shown.y + this.edus[i].height)
      .replace(/\|(\d+),(-?\d+)\|/g, (_, level, shift) =>
        bottom + (levels.indexOf(Number(level)) + 1) * step + Number(shift));
    for (const edge of shown) this.drawNode(edge, below);
    return bottom + (levels.length && (levels.length + 1) * step);
  }

  drawNode(node, fill) {
    for (const name of ["d", "transform"]) {
      for (const shape of all(node.element, `[data-${name}]`)) {
        shape.setAttribute(name, fill(shape.dataset[name]));
      }
    }
    if (!node.sign) return;
    node.element.classList.toggle("folded", node.folded);
    node.element.setAttribute("aria-expanded", !node.folded);
    node.sign.textContent = node.folded ? (node.hiding ? " [+] ≠" : " [+]") : "";
  }
}

// Unlike scrollIntoView, this moves one pane and never the notebook around it.
function bringIntoView(element, pane) {
  const inner = element.getBoundingClientRect();
  const outer = pane.getBoundingClientRect();
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    pane.scrollTop += inner.top - outer.top - outer.height / 3;
  }
  if (inner.left < outer.left || inner.right > outer.right) {
    pane.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}

const diagrams = all(document, "section").flatMap((section) =>
  all(section, ".diagram").map((svg) => new Diagram(svg, section)));
const active = () => diagrams.filter((diagram) => diagram.active);
const buttons = all(document, "[data-show]");

function redraw() {
  for (const button of buttons) {
    button.setAttribute("aria-pressed", button.dataset.show === document.body.dataset.view);
  }
  for (const diagram of diagrams) diagram.draw();
}

function on(element, event, action) {
  element?.addEventListener(event, () => {
    action();
    redraw();
  });
}

function fit(smallest) {
  redraw();
  zoom = Math.max(smallest, Math.min(1, ...active().map((d) => d.zoomFor(d.drawn))));
}

function overview(diagrams) {
  zoom = 1;
  for (const diagram of diagrams) diagram.overview();
  fit(LEGIBLE);
}

const actions = {
  overview: () => overview(active()),
  unfold: () => active().forEach((diagram) => diagram.unfold()),
  smaller: () => (zoom = Math.max(zoom / 1.25, 0.01)),
  larger: () => (zoom = Math.min(zoom * 1.25, 3)),
  fit: () => fit(0.01),
  confidence: () => document.body.classList.toggle("unrated"),
  signals: () => document.body.classList.toggle("signals"),
};
for (const [id, action] of Object.entries(actions)) on(document.getElementById(id), "click", action);
for (const button of buttons) {
  on(button, "click", () => {
    document.body.dataset.view = button.dataset.show;
    fit(LEGIBLE);
  });
}
on(detail, "input", () => {});

for (const entry of all(document, ".legend [data-relation]")) {
  for (const [event, fading] of [["mouseenter", true], ["mouseleave", false]]) {
    entry.addEventListener(event, () => {
      for (const link of all(document, ".link")) {
        link.classList.toggle("faint", fading && link.dataset.relation !== entry.dataset.relation);
      }
    });
  }
}

detail.max = diagrams.flatMap((d) => d.edus).reduce((most, edu) => Math.max(most, edu.depth), 0);
detail.value = detail.max;
document.querySelector(".controls").hidden = false;
if (window.frameElement) {
  // In a notebook: make the frame as tall as the page.
  document.body.classList.add("framed");
  new ResizeObserver(() => {
    window.frameElement.style.height = `${document.body.offsetHeight + 2}px`;
  }).observe(document.body);
}
// A tree that is too wide to read at once opens on its top levels. A frame in a notebook's hidden
// tab has no width yet, so wait for one.
function start() {
  if (!document.body.clientWidth) return addEventListener("resize", start, { once: true });
  overview(diagrams.filter((diagram) => diagram.zoomFor(diagram.edus.length) < LEGIBLE));
  redraw();
}
start();

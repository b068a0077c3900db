"use strict";
// One diagram of one tree. Folding and the slider only hide EDU columns. Shapes name their places
// by column (see _canvas.py), so redrawing is filling those places in again.

const MOST_HEADINGS = 6; // under one folded node

function allIn(root, selector) {
  return Array.from(root.querySelectorAll(selector));
}

function inSvg(tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

class Diagram {
  // Each of the `headings` has a level and its EDUs.
  constructor(svg, headings) {
    const numbers = (text) => text.split(" ").map(Number);
    Object.assign(this, { svg, headings, stage: svg.parentNode });
    this.column = Number(svg.dataset.column); // negative from right to left
    this.margin = Number(svg.dataset.margin);
    this.edus = allIn(svg, ".edu").map((element) => {
      const [depth, height] = numbers(element.dataset.edu);
      return { element, depth, height, ownHeight: height, lines: allIn(element, "text") };
    });
    for (const i of headings.flatMap((heading) => heading.edus)) {
      for (const line of this.edus[i].lines) line.classList.add("title");
    }
    // In pre-order, so the nodes under a node are those up to its `last`.
    this.nodes = allIn(svg, ".node").map((element, index) => {
      const [parent, head, y, level] = numbers(element.dataset.node);
      const span = { start: head, end: head + 1 };
      return { element, index, parent, head, y, level, ...span, last: index, children: [], folded: false };
    });
    for (const node of this.nodes) {
      node.parent = this.nodes[node.parent];
      node.parent?.children.push(node);
      this.edus[node.head].leaf = node;
    }
    for (const node of this.nodes.slice().reverse()) {
      const { parent, element } = node;
      if (parent) {
        parent.last = Math.max(parent.last, node.last);
        parent.start = Math.min(parent.start, node.start);
        parent.end = Math.max(parent.end, node.end);
        parent.hiding ||= node.hiding || element.querySelector(".differs") !== null;
      }
      element.classList.toggle("hiding", Boolean(node.hiding));
      if (!node.children.length) continue;
      element.setAttribute("role", "button");
      node.sign = element.querySelector(".caption").appendChild(inSvg("tspan"));
    }
    this.edges = allIn(svg, ".secondary").map((element) => {
      const [number, dependent, head, level] = numbers(element.dataset.edge);
      return { element, number, dependent, head, level };
    });
  }

  // The EDUs under a node, its head first.
  under(node) {
    return [...new Set(this.nodes.slice(node.index, node.last + 1).map((below) => below.head))];
  }

  // The node over EDUs [start, end), or else the smallest that holds them.
  around(start, end) {
    let node = this.edus[start].leaf;
    while (node.parent && node.end < end) node = node.parent;
    return node;
  }

  // The node itself, or the one that hides it.
  visible(node) {
    while (node.parent && !node.shown) node = node.parent;
    return node;
  }

  headingsIn(node) {
    return this.headings.filter(({ edus }) => {
      const { index } = this.edus[edus[0]].leaf;
      return node.index <= index && index <= node.last;
    });
  }

  // A node's headings, without those that come under another of them.
  outline(node) {
    let level = Infinity;
    return this.headingsIn(node).filter((heading) => heading.level === (level = Math.min(level, heading.level)));
  }

  // The zoom at which a number of columns fills the stage.
  zoomFor(columns) {
    return (this.stage.clientWidth - 1) / (columns * Math.abs(this.column) + 2 * this.margin);
  }

  unfold() {
    for (const node of this.nodes) node.folded = false;
  }

  unfoldTo(node) {
    for (let above = node.parent; above; above = above.parent) above.folded = false;
  }

  // Open the largest subtrees first, while their columns fit at a zoom. In a text with sections,
  // only those are opened that hold several, so that each stays under its heading.
  overview(zoom) {
    for (const node of this.nodes) node.folded = node.children.length > 0;
    const waiting = this.nodes.filter((node) => !node.parent);
    const width = this.stage.clientWidth / zoom;
    const fitting = Math.floor((width - 2 * this.margin) / Math.abs(this.column));
    let room = Math.max(fitting, 2) - waiting.length;
    while (waiting.length) {
      waiting.sort((a, b) => a.last - a.index - (b.last - b.index));
      const node = waiting.pop();
      const needed = node.children.filter((child) => child.head !== node.head).length;
      const isSection = this.headings.length > 2 && this.headingsIn(node).length < 2;
      if (node.parent && (needed > room || isSection)) continue;
      node.folded = false;
      room -= needed;
      for (const child of node.children) if (child.folded) waiting.push(child);
    }
  }

  // Draw the EDUs down to a depth: all the trees, or only the one under `only`.
  draw(zoom, deepest, only = null) {
    for (const edu of this.edus) edu.shown = null;
    for (const node of this.nodes) {
      const isTop = only ? node === only : !node.parent;
      const open = isTop || (node.parent?.shown && !node.parent.folded);
      node.shown = Boolean(open) && this.edus[node.head].depth <= deepest;
      node.element.classList.toggle("off", !node.shown);
      if (node.shown) this.edus[node.head].shown = node;
    }
    const shown = this.nodes.filter((node) => node.shown);
    const edges = [0];
    for (const edu of this.edus) edges.push(edges.at(-1) + (edu.shown ? this.column : 0));
    const arcs = shown.filter((node) => node !== only);
    const levels = [...new Set([0, ...arcs.map((node) => node.level)])].sort((a, b) => a - b);
    const step = Number(this.svg.dataset.level);
    const heights = new Map(levels.map((level, rank) => [level, rank * step]));
    const fill = (template) => template
      .replace(/\{(\d+),(\d+),(-?\d+)\}/g, (_, start, end, shift) =>
        (edges[start] + edges[end]) / 2 + Math.sign(this.column) * shift)
      .replace(/\[(\d+),(-?\d+)\]/g, (_, level, shift) => shift - (heights.get(Number(level)) ?? 0));

    for (const node of shown) this.drawNode(node, fill);
    let bottom = 0;
    this.edus.forEach((edu, i) => {
      edu.element.classList.toggle("off", !edu.shown);
      if (!edu.shown) return;
      edu.element.setAttribute("transform", fill(`translate({${i},${i + 1},0} ${edu.shown.y})`));
      this.name(edu);
      bottom = Math.max(bottom, edu.shown.y + edu.height);
    });
    bottom = this.drawEdges(bottom, step, fill);
    const top = this.margin + (levels.length > 1 ? levels.length * step : 0) - (only?.y ?? 0);
    const width = Math.abs(edges.at(-1)) + 2 * this.margin;
    const box = [Math.min(edges.at(-1), 0) - this.margin, -top, width, top + bottom + this.margin];
    this.svg.setAttribute("viewBox", box.join(" "));
    this.svg.setAttribute("width", box[2] * zoom);
    this.svg.setAttribute("height", box[3] * zoom);
    this.drawn = this.edus.filter((edu) => edu.shown).length;
  }

  // A folded node that holds headings shows them in place of its head EDU.
  name(edu) {
    const headings = edu.shown.folded ? this.outline(edu.shown) : [];
    edu.element.querySelector(".outline")?.remove();
    for (const line of edu.lines) line.classList.toggle("off", headings.length > 0);
    edu.height = edu.ownHeight;
    if (!headings.length) return;
    const group = inSvg("g", { class: "outline", "font-weight": "bold", "font-size": 12 });
    let y = Number(edu.lines[0].getAttribute("y"));
    for (const heading of headings.slice(0, MOST_HEADINGS)) {
      for (const line of heading.edus.flatMap((i) => this.edus[i].lines)) {
        const copy = group.appendChild(line.cloneNode(true));
        copy.classList.remove("off");
        copy.setAttribute("y", y);
        y += 15;
      }
      y += 8;
    }
    if (headings.length > MOST_HEADINGS) {
      const more = group.appendChild(inSvg("text", { y, "font-weight": "normal" }));
      more.textContent = `and ${headings.length - MOST_HEADINGS} more`;
      y += 15;
    }
    edu.element.append(group);
    edu.height = y - 8;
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
      for (const shape of allIn(node.element, `[data-${name}]`)) {
        shape.setAttribute(name, fill(shape.dataset[name]));
      }
    }
    if (!node.sign) return;
    node.element.classList.toggle("folded", node.folded);
    node.element.setAttribute("aria-expanded", !node.folded);
    node.sign.textContent = node.folded ? (node.hiding ? " [+] ≠" : " [+]") : "";
  }
}

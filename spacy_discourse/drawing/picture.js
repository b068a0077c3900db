// Save a diagram as an SVG file: as it is on the screen, or all of one node. Redraw afterwards.

function savePicture(diagram, name, deepest, node = null) {
  const folds = diagram.nodes.map((each) => each.folded);
  if (node) diagram.unfold();
  diagram.draw(1, node ? Infinity : deepest, node);
  const picture = diagram.svg.cloneNode(true);
  diagram.nodes.forEach((each, i) => (each.folded = folds[i]));

  if (node) {
    // What led to the node's parent now leads nowhere.
    const top = allIn(picture, ".node")[node.index];
    for (const shape of allIn(top, ":scope > :is(title, .link, path:not([class])), .confidence")) shape.remove();
  }
  for (const shape of allIn(picture, ".off, .handle")) shape.remove();
  for (const shape of [picture, ...allIn(picture, "*")]) {
    for (const key of Object.keys(shape.dataset)) delete shape.dataset[key];
    for (const key of ["role", "aria-expanded"]) shape.removeAttribute(key);
  }
  const { x, y, width, height } = diagram.svg.viewBox.baseVal;
  picture.prepend(inSvg("rect", { x, y, width, height, fill: "#fff" }));

  const file = new Blob([new XMLSerializer().serializeToString(picture)], { type: "image/svg+xml" });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${name || "tree"}${node ? `-${node.start + 1}-${node.end}` : ""}.svg`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

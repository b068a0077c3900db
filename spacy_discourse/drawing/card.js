// Say in plain words what the chosen part is, how it is linked, and how sure that is.
// `node` draws the part, and `whole` is the largest node with the same head, which has the link.

function fillCard(card, text, chosen, node, whole) {
  if (!chosen) {
    const hint = "Each numbered clause is an EDU (elementary discourse unit). Choose one to see how it is linked.";
    return card.replaceChildren(inHtml("p", "hint", text.edus.length ? hint : ""));
  }
  const quote = (i) => {
    const letters = Array.from(text.words(i));
    return inHtml("bdi", "", `“${letters.slice(0, 70).join("")}${letters.length > 70 ? "…" : ""}”`);
  };
  const sureness = (name, { confidence, fixed, unsure }) => {
    if (!fixed && !unsure && confidence === null) return "";
    const figure = confidence === null ? "not rated" : `${Math.round(100 * confidence)}% sure`;
    return inHtml("span", unsure ? "unsure" : "", `${name}: ${fixed ? "✓ fixed by a person" : figure}.`);
  };
  const { start, end, head } = chosen;
  const { arc, speech } = text.edus[head];
  const isEdu = end - start === 1;
  const name = isEdu ? `EDU ${end} ` : `EDUs ${start + 1}–${end}, centred on ${head + 1} `;
  const sentence = inHtml("p", "", name, quote(head));
  const facts = [speech && inHtml("span", "", `Speaker or time: ${speech}.`)];
  if (arc) {
    if (whole.end - whole.start > end - start) sentence.append(`, with the rest of ${whole.start + 1}–${whole.end},`);
    const target = inHtml("button", "", `EDU ${arc.head + 1} `, quote(arc.head));
    target.dataset.number = arc.head + 1;
    sentence.append(" ", inHtml("b", "", ...hedged(arc)), " ", target);
    const role = arc.nuclearity === "NN" ? "both are nuclei, of equal weight" : "this is the satellite, or supporting part";
    facts.push(inHtml("span", "", `Relation: ${arc.relation}; ${role}.`), sureness("This link", arc));
  } else if (text.edus.some((edu) => edu.arc)) {
    sentence.append(" is a main point: it depends on nothing else.");
  }
  if (isEdu && start) facts.push(sureness("That an EDU starts here", text.edus[start].start));
  if (arc?.signals) facts.push(inHtml("span", "", `${arc.signals}.`));
  if (node.children.length) facts.push(inHtml("button", "save for-diagram", "Save this part as a picture"));
  card.replaceChildren(sentence, inHtml("p", "facts", ...facts.filter(Boolean).flatMap((fact) => [fact, " "])));
}

// The editor's commands. Each asks what it must know, and leaves the edit itself to the server.

import { $, percent } from "./common.js";
import { offerDownloads } from "./download.js";
import { pick } from "./picker.js";
import { Session } from "./session.js";

const key = new URLSearchParams(location.search).get("key") ?? "";
const name = key.replace(/\.json$/, "");
const drawing = new Drawing($("drawing"), { view: "rst" });
const session = new Session(key, (state) => {
  drawing.show(state.panel);
  visited = [];
  update();
});
let moving = null; // the part that waits for a place to attach to
let visited = []; // where "Least certain" has led since the last edit

const edu = (i) => session.state.edus[i];
const range = (part) => [part.start, part.end];
const isLinked = (part) => Boolean(part) && edu(part.head).head !== null;
const quote = (i) => `“${edu(i).text.length > 50 ? `${edu(i).text.slice(0, 50)}…` : edu(i).text}”`;

// A node is its start, its end and its children's heads. This one is where an EDU's arc attaches.
const nodeOfArc = (i) => session.state.nodes.find(([, , head, heads]) => head !== i && heads.includes(i));
const nodeOf = (part) => session.state.nodes.find(([start, end]) => start === part.start && end === part.end);
// A chosen node itself, or else the node just above the chosen EDU.
const nodeAt = (part) => nodeOf(part) ?? session.state.nodes.findLast(([, , , heads]) => heads.includes(part.head));
const firstArc = ([, , head, heads]) => heads.find((other) => other !== head);
const isList = (node) => Boolean(node) && edu(firstArc(node)).nuclearity === "NN";

// The satellite that trades places: the part or its neighbour, or else one inside it.
function satelliteAt(part) {
  const around = session.state.nodes.findLast(([start, end]) =>
    start <= part.start && part.end <= end && end - start > part.end - part.start);
  const node = [around, nodeOf(part)].find((each) => each && !isList(each));
  return node && (node[2] === part.head ? firstArc(node) : part.head);
}

// The relations on offer. Those that the model weighed for this EDU's arc come first.
function relations(i, keeps = () => true) {
  const likely = new Map(i === null ? [] : edu(i).relation_probabilities);
  return session.state.labels
    .map(([relation, nucleus, title]) => {
      const share = likely.get(relation) ?? 0;
      const note = [nucleus && "list", share >= 0.005 && percent(share)].filter(Boolean).join(", ");
      return { relation, nucleus, title, detail: relation, note, share };
    })
    .filter(keeps)
    .sort((a, b) => b.share - a.share);
}

async function reshape(node, question, options) {
  const choice = await pick(question, options);
  const action = choice?.nucleus ? "make_list" : "undo_list";
  if (choice) await session.edit(action, { node: node.slice(0, 2), relation: choice.relation });
}

async function attachTo(target) {
  const part = moving;
  moving = null;
  const node = nodeOf(target);
  const options = [{ title: "Let the parser choose", detail: "and parse the rest again" }, ...relations(null)];
  if (isList(node)) {
    const { relation } = edu(firstArc(node));
    options.unshift({ title: "is one more member of this list", relation, nucleus: true, together: true });
  }
  const choice = await pick(`${quote(part.head)} … ${quote(target.head)}`, options, { asksLevel: Boolean(node) });
  if (!choice) return;
  const { relation, nucleus, together = $("together").checked } = choice;
  const isSaved = await session.edit("attach", { edu: part.head, node: range(target), relation, nucleus, together });
  if (isSaved) drawing.choose(part.head);
  if (isSaved && !relation) await session.edit("reparse");
}

// For each button: whether it applies to the chosen part, and what it does.
const always = () => true;
const COMMANDS = {
  next: [() => session.state.fixed.includes(false), () => {
    const certainty = (i) => Math.min(edu(i).arc_confidence ?? 1, edu(i).boundary_confidence ?? 1);
    const open = session.state.fixed.flatMap((isFixed, i) => (isFixed ? [] : [i]));
    if (visited.length >= open.length) visited = [];
    const [least] = open.filter((i) => !visited.includes(i)).sort((a, b) => certainty(a) - certainty(b));
    visited.push(least);
    drawing.choose(least);
  }],
  accept: [Boolean, (part) => session.edit("accept", { node: range(part) })],
  release: [Boolean, (part) => session.edit("release", { node: range(part) })],
  reparse: [always, () => session.edit("reparse")],
  relabel: [isLinked, async ({ head: i }) => {
    const choice = await pick(`${quote(i)} … ${quote(edu(i).head)}`, relations(i));
    if (!choice) return;
    const { relation, nucleus } = choice;
    if (nucleus === (edu(i).nuclearity === "NN")) return session.edit("relabel", { edu: i, relation });
    return session.edit(nucleus ? "make_list" : "undo_list", { node: nodeOfArc(i).slice(0, 2), relation });
  }],
  attach: [Boolean, (part) => (moving = moving ? null : part)],
  swap: [(part) => part && satelliteAt(part) !== undefined, async (part) => {
    const i = satelliteAt(part);
    const choice = await pick(`${quote(edu(i).head)} … ${quote(i)}`, [
      { title: "Keep the relation", detail: edu(i).relation, relation: edu(i).relation },
      ...relations(null, (option) => !option.nucleus),
    ]);
    if (choice) await session.edit("swap", { edu: i, relation: choice.relation });
  }],
  list: [(part) => part && nodeAt(part), (part) => {
    const node = nodeAt(part), i = firstArc(node);
    const options = relations(i, (option) => option.nucleus !== isList(node));
    return reshape(node, `${quote(i)} … ${quote(node[2])}`, options);
  }],
  split: [(part) => part && part.end === part.start + 1, async ({ head: i }) => {
    const { start, end, text } = edu(i), characters = [...text]; // offsets count characters
    const options = session.state.tokens.filter((offset) => start < offset && offset < end).map((offset) => (
      { offset, title: characters.slice(offset - start, offset - start + 60).join("") }
    ));
    if (!options.length) throw new Error("A single word cannot be split.");
    const choice = await pick(`Where does a new clause begin in ${quote(i)}?`, options);
    if (choice) await session.edit("split", { offset: choice.offset });
  }],
  join: [(part) => part?.start > 0, (part) => session.edit("join", { edu: part.start })],
  top: [isLinked, (part) => session.edit("attach", { edu: part.head })],
  undo: [() => session.past.length, () => session.undo()],
  redo: [() => session.future.length, () => session.redo()],
  done: [always, async () => (await session.edit("accept")) && location.assign("/")],
  restart: [always, () => session.edit("restart")],
};

function update() {
  const part = drawing.chosen, { fixed } = session.state;
  for (const [id, [applies]] of Object.entries(COMMANDS)) {
    $(id).disabled = moving ? id !== "attach" : !applies(part);
  }
  $("attach").firstChild.data = moving ? "Cancel" : "Attach";
  $("list").firstChild.data = part && isList(nodeAt(part)) ? "Undo list" : "Make list";
  $("hint").className = moving ? "asking" : "muted";
  $("hint").textContent = moving
    ? `Attach ${quote(moving.head)} to which part? Click it, or use the arrow keys and Enter.`
    : `${fixed.filter(Boolean).length} of ${fixed.length} links checked. Choose a part by a click or the arrow keys.`;
}

// Commands take turns, so that a key pressed while an edit is being saved acts on its result.
// After one that asks something, keys are meant for the answer, and are no commands.
const ASKING = ["relabel", "swap", "list", "split", "target"];
let turn = Promise.resolve();
let willAsk = false;
function run(id, command) {
  if (willAsk) return;
  willAsk = ASKING.includes(id);
  const inTurn = () => {
    if (ASKING.includes(id)) willAsk = false; // its dialog opens now, and takes the keys
    return command();
  };
  turn = turn.catch(() => {}).then(inTurn).finally(() => {
    update();
    drawing.focus();
  });
}

for (const [id, [, act]] of Object.entries(COMMANDS)) {
  $(id).onclick = () => run(id, () => !$(id).disabled && act(drawing.chosen));
}
$("drawing").addEventListener("choose", update);
$("drawing").addEventListener("choosing", (event) => {
  if (!moving) return;
  event.preventDefault();
  run("target", () => moving && attachTo(event.detail));
});
addEventListener("keydown", (event) => {
  if ($("picker").open || event.altKey || event.target.tagName === "SELECT" || !session.state) return;
  const letter = event.key.toLowerCase() === "z" && event.shiftKey ? "y" : event.key.toLowerCase();
  if ((event.ctrlKey || event.metaKey) && letter !== "z" && letter !== "y") return;
  const wanted = moving && letter === "escape" ? "a" : letter;
  const button = [...$("commands").children].find((each) => each.ariaKeyShortcuts === wanted);
  if (!button) return;
  event.preventDefault();
  button.onclick();
});

offerDownloads(() => ({ name: name.split("/").at(-1).replace(/\.\w+$/, "-edited"), records: [session.state.record], header: session.state.header }));
document.title = $("name").textContent = name;
session.open().then(() => drawing.focus());

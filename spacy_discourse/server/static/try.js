// The first page: parse a pasted text or a file, and show it with its statements.

import { $, call, clearMessages, make, percent } from "./common.js";
import { offerDownloads } from "./download.js";

const EXAMPLE = `The old bridge is closed

The council closed the bridge on Monday because the river had weakened one of its pillars. \
Engineers said that the repairs will take six weeks. If the weather stays dry, the work may end sooner.

The town has hired a ferry to carry children to school. \
Although the crossing is slow, most parents like the plan. Shopkeepers fear that they will lose customers.`;

// For each kind: its title, and the words between its two sides, as stated and as denied.
const WORDS = {
  cause: ["Cause", "is the reason for", "is not the reason for"],
  purpose: ["Purpose", "is the aim of", "is not the aim of"],
  condition: ["Condition", "is the condition for", "is not the condition for"],
  concession: ["Concession", "is granted, and yet", "is granted, and yet it is denied that"],
  attribution: ["Report", "says or thinks", "denies, or does not say"],
};

const drawing = new Drawing($("drawing"), { view: "text" });
let documents, name, file;

function card([kind, isSure, negated, confidence, first, second, source], number) {
  const [title, stated, denied] = WORDS[kind];
  const side = (place, text) =>
    make("bdi", { className: `${place} ${place}-${kind} ${isSure ? `${place}-sure` : ""}` }, text);
  const onclick = () => {
    const marks = [...$("drawing").querySelectorAll(`.words mark.s${number}`)];
    const mark = marks.find((each) => each.matches(`.first-${kind}`)) ?? marks[0];
    drawing.choose(mark.closest(".words").dataset.number - 1);
  };
  return make("button", { className: `statement first-${kind} ${isSure ? "" : "doubtful"}`, onclick },
    make("b", {}, title, make("small", {}, `${isSure ? "" : "Unsure: "}${percent(confidence)} likely`)),
    side("first", first ?? "Someone unnamed"),
    make("i", {}, ` ${negated ? denied : stated} `),
    side("second", second),
    source && make("i", {}, `, according to ${source}`));
}

function turnTo(hasResult) {
  $("ask").hidden = hasResult;
  $("result").hidden = $("again").hidden = $("download").hidden = !hasResult;
  $("documents").hidden = !hasResult || documents.length < 2;
}

async function show(index) {
  $("result").hidden = true; // so that an error never stands above another text's result
  const shown = await call("show", {}, [documents[index].record]);
  documents[index].record = shown.record;
  if (!$("ask").hidden) history.pushState("result", "");
  turnTo(true);
  drawing.show(shown.panel);
  drawing.focus();
  $("statements").replaceChildren(...shown.statements.map(card));
  $("none").hidden = shown.statements.length > 0;
}

async function start(found, title) {
  [documents, name] = [found, title];
  $("documents").replaceChildren(...documents.map((each) => make("option", {}, each.name)));
  if (documents.length > 1) turnTo(true);
  await show(0);
}

async function read(chosen) {
  if (!chosen) return;
  const options = chosen === file ? { column: $("column").value, sheet: $("sheet").value } : {};
  file = chosen;
  clearMessages();
  turnTo(false);
  $("table").hidden = !/\.(csv|tsv|tab|xlsx?|ods)$/i.test(file.name);
  const answer = await call("read", { name: file.name, ...options }, file);
  await start(answer.documents, file.name.replace(/\.\w+$/, ""));
}

$("ask").onsubmit = async (event) => {
  event.preventDefault();
  clearMessages();
  const text = $("text").value;
  if (!text.trim()) throw new Error("Paste a text first, or try the example.");
  await start([{ name: "text", record: JSON.stringify({ name: "text", text }) }], "text");
};
$("text").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) $("ask").requestSubmit();
};
$("example").onclick = () => {
  $("text").value = EXAMPLE;
  $("ask").requestSubmit();
};
$("choose").onclick = () => $("file").click();
$("file").onclick = () => ($("file").value = ""); // or the same file could not be chosen twice
$("file").onchange = () => read($("file").files[0]);
$("reread").onclick = () => read(file);
$("again").onclick = () => {
  clearMessages();
  turnTo(false);
  $("text").select();
};
$("documents").onchange = () => {
  clearMessages();
  return show($("documents").selectedIndex);
};
addEventListener("popstate", (event) => turnTo(Boolean(event.state && documents)));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", async ({ dataTransfer: { files } }) => {
  if (files.length > 1) throw new Error("Drop one file at a time. For many, serve their folder.");
  await read(files[0]);
});
addEventListener("drop", (event) => event.dataTransfer.files.length && event.preventDefault());

offerDownloads((many) => {
  if (many || documents.length === 1) return { name, records: documents.map((each) => each.record), header: documents[0].header };
  const shown = documents[$("documents").selectedIndex];
  return { name: shown.name, records: [shown.record], header: shown.header };
});
turnTo(false);

// The list of a folder's documents. It fills in as the server rates them.

import { $, call, make, percent } from "./common.js";

function row({ key, start, waiting, error, done, begun, share: uncertainty, expected_errors: errors }) {
  const state = error ? "Cannot open" : done ? "✓ Done" : begun ? "Begun" : "New";
  const isRated = !done && uncertainty != null;
  const doubt = isRated
    ? `${percent(uncertainty)} uncertain, about ${Math.round(errors)} to mend`
    : done || error ? "" : waiting ? "Parsing…" : "Not rated";
  return make("a", { href: `/edit?${new URLSearchParams({ key })}`, className: done ? "done" : "" },
    make("b", {}, key.replace(/\.json$/, "")),
    make("span", { className: "state" }, !waiting && state),
    make("span", { className: error ? "error" : "muted", dir: "auto" }, error ?? start),
    make("small", {}, isRated && make("i", { className: "bar-of-doubt", style: `--share: ${percent(uncertainty)}` }), doubt));
}

async function refresh() {
  const { folder, documents } = await call("listing");
  const count = (name) => documents.filter((each) => each[name]).length;
  const focused = document.activeElement.href;
  document.title = $("folder").textContent = folder;
  $("progress").textContent = `${count("done")} of ${documents.length} done.`;
  $("documents").replaceChildren(...documents.map(row));
  [...$("documents").children].find((link) => link.href === focused)?.focus({ preventScroll: true });
  if (count("waiting")) setTimeout(refresh, 50);
}

addEventListener("pageshow", refresh);

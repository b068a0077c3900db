// A dialog that asks for one of some options, by pointer or by keyboard.

import { $, make } from "./common.js";

// Each option has a `title`, and perhaps a `detail` and a `note`. Resolves to it, or to undefined.
export function pick(question, options, { asksLevel = false } = {}) {
  let shown, active, picked;
  const finish = (option) => {
    picked = option;
    $("picker").close();
  };
  const move = (index) => {
    active = Math.max(0, Math.min(index, shown.length - 1));
    [...$("answers").children].forEach((row, i) => (row.ariaSelected = i === active));
    $("answers").children[active]?.scrollIntoView({ block: "nearest" });
    $("filter").setAttribute("aria-activedescendant", `option-${active}`);
  };
  const row = (option, i) =>
    make("div", { id: `option-${i}`, role: "option", onclick: () => finish(option) },
      make("bdi", {}, option.title),
      make("bdi", { className: "muted" }, option.detail),
      make("small", {}, option.note));
  const filter = () => {
    const wanted = $("filter").value.trim().toLowerCase();
    const names = (option) => [option.title, option.detail ?? ""].map((name) => name.toLowerCase());
    const isExact = (option) => names(option).includes(wanted) && wanted !== "";
    shown = options.filter((option) => names(option).some((name) => name.includes(wanted)));
    shown.sort((a, b) => isExact(b) - isExact(a));
    $("answers").replaceChildren(...shown.map(row));
    move(0);
  };

  $("question").textContent = question;
  $("filter").value = "";
  $("filter").oninput = filter;
  $("level").hidden = !asksLevel;
  $("together").checked = false;
  $("picker").onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) move(active + step);
    else if (event.key === "Enter" && event.target.tagName === "INPUT") shown[active] && finish(shown[active]);
    else return;
    event.preventDefault();
  };
  $("picker").showModal();
  filter();
  return new Promise((resolve) => ($("picker").onclose = () => resolve(picked)));
}

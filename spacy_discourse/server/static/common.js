// What every page needs: making elements, calling the server, and showing its messages.

export const $ = (id) => document.getElementById(id);
export const percent = (share) => `${Math.round(100 * share)}%`;

// Strings among the children become text, never markup.
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

export function say(text, className = "note", ...more) {
  if ([...$("messages").children].some((old) => old.firstChild.textContent === text)) return;
  const close = make("button", { ariaLabel: "Close", onclick: () => line.remove() }, "×");
  const line = make("p", { className }, make("span", {}, text), ...more, close);
  $("messages").append(line);
}

export const clearMessages = () => $("messages").replaceChildren();

// POST a file or JSON. An error has the answer's `status`, or none if no answer came.
export async function call(path, query = {}, body = null) {
  const options = body instanceof Blob
    ? { body, headers: { "Content-Type": "application/octet-stream" } }
    : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  let response, answer;
  document.body.ariaBusy = true;
  try {
    response = await fetch(`/app/${path}?${new URLSearchParams(query)}`, { method: "POST", ...options });
    answer = await response.json();
  } catch {
    throw new Error("The server does not answer. Has it been stopped?");
  } finally {
    document.body.ariaBusy = false;
  }
  if (!response.ok) throw Object.assign(new Error(answer.detail), { status: response.status });
  for (const note of answer.notes) say(note);
  return answer;
}

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  say(event.reason.message, "error");
});

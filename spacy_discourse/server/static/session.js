// The open document: send its edits to the server, which saves each, and keep undo and redo.

import { $, call, clearMessages, make, say } from "./common.js";

export class Session {
  state = null; // the server's last answer
  past = [];
  future = [];
  #isUnsaved = false;

  constructor(key, onchange) {
    Object.assign(this, { key, onchange });
    addEventListener("beforeunload", (event) => this.#isUnsaved && event.preventDefault());
  }

  async open() {
    const state = await call("open", { key: this.key });
    this.past = this.future = [];
    this.#take(state);
  }

  edit(action, values = {}) {
    return this.#send({ action, ...values }, [...this.past, this.state.record], []);
  }

  undo() {
    const edit = { action: "restore", record: this.past.at(-1) };
    return this.#send(edit, this.past.slice(0, -1), [...this.future, this.state.record]);
  }

  redo() {
    const edit = { action: "restore", record: this.future.at(-1) };
    return this.#send(edit, [...this.past, this.state.record], this.future.slice(0, -1));
  }

  // Resolves to whether the edit was saved. The page shows only what has been saved.
  async #send(edit, past, future) {
    clearMessages();
    this.#isUnsaved = true;
    $("saved").textContent = "Saving…";
    let state;
    try {
      state = await call("edit", {}, { key: this.key, revision: this.state.revision, ...edit });
    } catch (error) {
      $("saved").textContent = "Not saved";
      this.#isUnsaved = error.status !== 409 && error.status !== 422;
      if (error.status === 409) {
        await this.open();
        say(`Your edit was not made, as ${error.message}. Here is the document as it is now.`, "error");
      } else {
        const retry = make("button", { onclick: () => this.#send(edit, past, future) }, "Try again");
        say(`Your edit was not made. ${error.message}`, "error", this.#isUnsaved && retry);
      }
      return false;
    }
    this.#isUnsaved = false;
    $("saved").textContent = "Saved";
    Object.assign(this, { past, future });
    this.#take(state);
    return true;
  }

  // The record stays a string, as JavaScript would round a field's long numbers.
  #take(state) {
    this.state = { ...state, edus: JSON.parse(state.record).edus };
    this.onchange(this.state);
  }
}

// The menu that saves the result in any format.

import { $, call, make } from "./common.js";

// `source(many)` gives a name, the records (all, if the format can hold many) and an rs3 file's header.
export function offerDownloads(source) {
  const menu = $("download");
  menu.onchange = async () => {
    const { value: to, dataset } = menu.selectedOptions[0];
    if (!to) return;
    menu.value = "";
    const { name, records, header = "[]" } = source("many" in dataset);
    const { files } = await call("download", { to, statements: "statements" in dataset, header }, records);
    for (const [suffix, base64] of Object.entries(files)) {
      const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
      const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
      make("a", { href, download: name + suffix }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    }
  };
  // In some browsers an arrow key would choose the first format at once.
  menu.onkeydown = (event) => {
    if (!event.key.startsWith("Arrow") || !menu.showPicker) return;
    event.preventDefault();
    menu.showPicker();
  };
}

/** Starts the editor, and connects the buttons of its header. */

import { byId, connectTabs, control, ignoreDoubleClicks } from "./dom.js";
import { Editor } from "./editor.js";
import { showMessage } from "./figures.js";
import { connectKeys } from "./keys.js";
import { ask, join } from "./server.js";

const hello = await join().catch((error) => {
  showMessage(error.message, true);
  throw error;
});
const editor = new Editor(hello);

ignoreDoubleClicks();
connectTabs(() => editor.render());
connectKeys(editor);
for (const name of [
  "undo",
  "redo",
  "stop",
  "save",
  "save-project",
  "route",
  "continue",
  "afresh",
]) {
  byId(name).onclick = () => editor.command(name);
}
byId("optimize").onclick = () =>
  editor.command("optimize", {
    effort: control("effort").value,
    objective: control("objective").value,
  });
byId("dismiss").onclick = () => showMessage("", false);
byId("leave").onclick = () =>
  ask("leave", {}).then(
    () => location.reload(),
    (error) => showMessage(error.message, true),
  );
control("locate").onchange = locate;

// A browser would leave the page to show a file that misses its field.
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  showMessage("Drop a file on its field under Inputs, so that it is clear what it holds", false);
};
editor.link.follow();

async function locate() {
  const numbers = control("locate")
    .value.split(/[\s,;°]+/)
    .filter(Boolean)
    .map(Number);
  if (numbers.length !== 2 || !numbers.every(Number.isFinite)) {
    return showMessage("Give a latitude and a longitude in degrees, such as 51.62, 9.48", true);
  }
  if (await editor.command("locate", { lon_lat: numbers.toReversed() })) return;
  showMessage("Now press Draw boundary. A background map can be switched on under Layers", false);
}

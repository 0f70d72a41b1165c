// The drop zone. On a session's page files go at once; on a site's, once their sessions are confirmed.

import { showError } from "./page.js";
import { Transfer, request } from "./tus.js";

const NAMES_AT_ONCE = 500;

const uploader = document.querySelector("[data-uploader]");
const { placements, session, csrf } = uploader.dataset;
const confirmation = uploader.querySelector("[data-confirmation]");
const unconfirmed = new Set();
let queue = Promise.resolve();
let batchesUnderWay = 0;

class Row {
  constructor(file, placement) {
    this.element = uploader.querySelector("template").content.firstElementChild.cloneNode(true);
    [this.select, this.progress, this.button, this.state] = ["select", "progress", "button", "[role=status]"]
      .map((part) => this.element.querySelector(part));
    this.element.querySelector("[data-name]").textContent = file.name;
    this.select.value = placement.session ?? "";
    this.select.value ||= ""; // the proposed session is that of someone who has withdrawn
    this.select.hidden = Boolean(session);
    this.button.onclick = () => send([this]);
    this.transfer = new Transfer(file, csrf);
    uploader.querySelector(".transfers").append(this.element);
  }

  show(text, { tone = "", share, offer = "" } = {}) {
    Object.assign(this.state, { textContent: text, className: `transfer-state ${tone}` });
    Object.assign(this.progress, { hidden: share === undefined, value: share ?? 0 });
    Object.assign(this.button, { hidden: !offer, textContent: offer });
  }

  /** Whether the step went well. If not, the row says why. */
  async attempt(step) {
    try {
      await step();
      return true;
    } catch (error) {
      if (error.code === "already-uploaded") this.show(error.message);
      else this.show(error.message, { tone: "bad", offer: "Try again" });
      this.select.disabled = error.code === "already-uploaded";
      return false;
    }
  }

  begin() {
    return this.attempt(() => this.transfer.begin(this.select.selectedOptions[0].dataset.url));
  }

  finish() {
    return this.attempt(async () => {
      this.show("Sending", { share: 0 });
      await this.transfer.send(
        (share) => this.show(share < 1 ? "Sending" : "Storing", { share }),
        (pause) => this.show(`The connection broke. Going on in ${pause} s.`, { tone: "warning", share: this.progress.value }),
      );
      this.show("Uploaded", { tone: "good" });
      document.body.dispatchEvent(new Event("uploaded"));
    });
  }
}

/** A session's files are all announced first, so that its analysis waits for the last of them. */
function send(rows) {
  const bySession = new Map();
  for (const row of rows.filter(({ select }) => select.value)) {
    bySession.set(row.select.value, [...(bySession.get(row.select.value) ?? []), row]);
    unconfirmed.delete(row);
    row.select.disabled = true;
    row.show("Waiting", { share: 0 });
  }
  confirmation.hidden = !unconfirmed.size;
  for (const batch of bySession.values()) {
    batchesUnderWay += 1;
    queue = queue.then(async () => {
      const begun = [];
      for (const row of batch) if (await row.begin()) begun.push(row);
      for (const row of begun) await row.finish();
      batchesUnderWay -= 1;
    });
  }
}

async function place(names) {
  const headers = { "Content-Type": "application/json", "X-CSRFToken": csrf };
  const placed = [];
  for (let first = 0; first < names.length; first += NAMES_AT_ONCE) {
    const body = JSON.stringify({ names: names.slice(first, first + NAMES_AT_ONCE), ...(session && { session }) });
    placed.push(...JSON.parse((await request("POST", placements, headers, body)).responseText));
  }
  return placed;
}

/** `found` holds each file with its path. Of a folder, only the recordings are taken. */
async function take(found) {
  found.sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
  const placed = await place(found.map(({ path }) => path));
  const taken = found.map((each, index) => ({ ...each, placement: placed[index] }))
    .filter(({ file, path, placement }) => placement.is_recording || path === file.name);
  if (!taken.length) return showError("There is no recording among those files.");
  const sure = [];
  for (const { file, placement } of taken) {
    const row = new Row(file, placement);
    if (placement.doubt) row.show(placement.doubt, { tone: "warning", offer: session && "Send it here anyway" });
    if (!session) unconfirmed.add(row);
    else if (!placement.doubt) sure.push(row);
  }
  return send(sure);
}

async function filesWithin(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) return [{ file: await new Promise((...ends) => entry.file(...ends)), path: entry.fullPath.slice(1) }];
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const entries = await new Promise((...ends) => reader.readEntries(...ends));
    if (!entries.length) return found;
    for (const each of entries) found.push(...await filesWithin(each));
  }
}

async function dropped({ items }) {
  const found = [...items].filter(({ kind }) => kind === "file").map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? filesWithin(entry) : [{ file, path: file.name }];
  });
  return (await Promise.all(found)).flat();
}

const complain = (error) => showError(error.message);

uploader.querySelector("input").addEventListener("change", ({ target }) => {
  take([...target.files].map((file) => ({ file, path: file.name }))).catch(complain);
  target.value = "";
});
confirmation.querySelector("button").addEventListener("click", () => send([...unconfirmed]));

// The whole page takes a drop: a near miss would make the browser leave it for the file.
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    uploader.classList.toggle("dropping", type === "dragover");
    if (type === "drop") dropped(event.dataTransfer).then(take).catch(complain);
  });
}
addEventListener("beforeunload", (event) => batchesUnderWay && event.preventDefault());

// Keeps the dashboard up to date, and its controls steady while its results are swapped.

const POLL_MS = 2000;
const GATHER_MS = 200; // changes come in bursts
const PAUSE = 5; // times as long as the last refresh took, so that a busy server is asked less
const LONGEST_PAUSE_MS = 30_000;

const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const filter = () => document.getElementById("board-filter");
let refreshing = false; // whether the swap under way was not asked for by the reader

document.addEventListener("htmx:configRequest", ({ detail: { parameters } }) => {
  if (parameters.split === "") delete parameters.split;
});

document.addEventListener("htmx:beforeSwap", ({ detail: { requestConfig } }) => {
  refreshing = requestConfig.elt.hasAttribute("data-refresh");
});

document.addEventListener("htmx:oobBeforeSwap", ({ detail }) => {
  // Replacing a list that is open would close it in the reader's hand.
  if (refreshing && detail.target.querySelector("select:focus")) detail.shouldSwap = false;
  else if (filter()?.open) detail.fragment.querySelector("#board-filter")?.setAttribute("open", "");
});

document.addEventListener("click", ({ target }) => {
  if (!target.closest("#board-filter")) filter()?.removeAttribute("open");
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape" || !filter()?.open) return;
  filter().open = false;
  filter().querySelector("summary").focus();
});

let stale = false;
let keepingUp = false;

async function keepUp() {
  stale = true;
  if (keepingUp) return;
  keepingUp = true;
  await wait(GATHER_MS);
  while (stale) {
    // Queued behind the reader's own request, a refresh would ask for the view that they left.
    while (document.querySelector("#board.htmx-request")) await wait(GATHER_MS);
    stale = false;
    const began = performance.now();
    await refresh();
    await wait(Math.min(PAUSE * (performance.now() - began), LONGEST_PAUSE_MS));
  }
  keepingUp = false;
}

// Ends when the next request does: its own, or the reader's that took its place.
function refresh() {
  if (!document.querySelector("[data-refresh]")) return undefined;
  const ended = new Promise((resolve) => {
    document.addEventListener("htmx:afterRequest", resolve, { once: true });
  });
  document.body.dispatchEvent(new Event("board:refresh"));
  return Promise.race([ended, wait(LONGEST_PAUSE_MS)]);
}

// A snapshot's board has no refresher of its own: new results do not reach it.
if (document.querySelector("#board [data-refresh]")) {
  document.body.addEventListener("live:results", keepUp);
  document.body.addEventListener("live:participants", keepUp);
}

// A worker's progress is no change of results, so a page that waits for one asks.
setInterval(() => {
  if (!document.hidden && document.querySelector("[data-waiting]")) keepUp();
}, POLL_MS);

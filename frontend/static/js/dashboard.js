// Keeps the dashboard's controls steady while its results are swapped.

const POLL_MS = 2000;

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

// A worker's progress is no change of results, so a page that waits for one asks.
setInterval(() => {
  if (!document.hidden && document.querySelector("[data-waiting]")) {
    document.body.dispatchEvent(new Event("board:poll"));
  }
}, POLL_MS);

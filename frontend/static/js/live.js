// Turns the study's event stream into `live:TOPIC` events on <body>, for hx-trigger to hear.

const CLOCK_SLACK_S = 2; // web and worker machines may disagree on the time
const RETRY_MS = 5000;

const badge = document.getElementById("live");
const since = Number(badge.dataset.since) - CLOCK_SLACK_S;
const counts = new Map();
let source;
let warning;

function hear({ data }) {
  for (const [topic, { count, at }] of Object.entries(JSON.parse(data))) {
    const changed = counts.has(topic) ? counts.get(topic) !== count : at > since;
    counts.set(topic, count);
    if (changed) document.body.dispatchEvent(new Event(`live:${topic}`));
  }
}

function settle() {
  clearTimeout(warning);
  warning = undefined;
  badge.hidden = true;
}

// A hidden tab lets go: over HTTP/1.1 a browser has only six connections to a server.
function listen() {
  source?.close();
  settle();
  if (document.hidden) return;
  source = new EventSource(badge.dataset.url);
  source.onmessage = hear;
  source.onopen = settle;
  source.onerror = () => {
    warning ??= setTimeout(() => (badge.hidden = false), RETRY_MS / 2);
    if (source.readyState === EventSource.CLOSED) setTimeout(listen, RETRY_MS);
  };
}

document.addEventListener("visibilitychange", listen);
addEventListener("pagehide", () => source?.close());
addEventListener("pageshow", listen);

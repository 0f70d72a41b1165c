// Saves each answer as it is given, and holds on to it until the server has it.

import { Outbox } from "./outbox.js";
import { answerOf, questions, setAnswer, setFault } from "./questions.js";

const PAUSE_MS = 400; // lets a word be typed, or a slider be dragged, before anything is sent
const TIMEOUT_MS = 15_000;
const LONGEST_RETRY_MS = 15_000;

const form = document.querySelector("[data-save-url]");
const bar = form.querySelector(".save-bar");
const status = bar.querySelector("[role=status]");
const outbox = new Outbox(form.dataset.response, { shared: "labDevice" in form.dataset });

// Answers are ordered by the server's clock, so that two devices agree on which came last.
const clockOffset = Number(form.dataset.clock) - Date.now();
let sequence = 0;
let timer;
let retryMs = 0;
let sending = false;
let submitWanted = false;

function show(state) {
  bar.dataset.state = state;
  const text = status.dataset[state] ?? "";
  if (status.textContent !== text) status.textContent = text;
}

function showProgress() {
  const asked = [...questions.values()].filter((q) => !q.hidden && !("optional" in q.dataset));
  const answered = asked.filter((question) => answerOf(question).length > 0);
  Object.assign(bar.querySelector("progress"), { max: asked.length || 1, value: answered.length });
  bar.querySelector("[data-count]").textContent = `${answered.length} / ${asked.length}`;
}

function sendIn(ms) {
  clearTimeout(timer);
  timer = setTimeout(send, ms);
}

// Gives null when the attempt should be repeated: no network, a busy server, or a Wi-Fi log-in page.
async function deliver(answers) {
  try {
    const reply = await fetch(form.dataset.saveUrl, {
      method: "PATCH",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ answers }),
      credentials: "omit",
      keepalive: document.hidden,
      signal: AbortSignal.timeout?.(TIMEOUT_MS),
    });
    return reply.ok || [400, 404].includes(reply.status) ? await reply.json() : null;
  } catch {
    return null;
  }
}

async function send() {
  if (sending || !(outbox.answers.length || submitWanted)) return;
  sending = true;
  const answers = outbox.answers;
  const reply = await deliver(answers);
  sending = false;
  if (!reply) {
    show(submitWanted ? "waiting" : "offline");
    retryMs = Math.min(retryMs * 2 || 1000, LONGEST_RETRY_MS);
    return sendIn(retryMs * (0.5 + Math.random() / 2));
  }
  retryMs = 0;
  // After any other refusal they stay, for when there is a new link or a fresh consent.
  if (reply.rejected || ["submitted", "withdrawn"].includes(reply.code)) {
    answers.forEach((answer) => outbox.remove(answer));
  }
  for (const item of Object.keys(reply.rejected ?? {})) {
    const question = questions.get(item);
    const retyped = outbox.answers.some((answer) => answer.item === item);
    if (question && !retyped) setFault(question, question.dataset.expectation);
  }
  if (reply.rejected && outbox.answers.length) return sendIn(0);
  show(reply.rejected ? "saved" : "closed");
  if (submitWanted) {
    submitWanted = false;
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "autosaved" }));
    form.submit();
  }
}

form.addEventListener("input", ({ target }) => {
  const question = target.closest("[data-item]");
  const last = Math.max(sequence, Number(question.dataset.sequence));
  sequence = Math.max(last + 1, Date.now() + clockOffset);
  outbox.put({ item: question.dataset.item, value: answerOf(question), sequence });
  if (!retryMs) show("saving");
  sendIn(PAUSE_MS);
});
document.addEventListener("input", showProgress); // after the show-if rules have run

// Leaving the page without a connection would end at the browser's error screen.
form.addEventListener("submit", (event) => {
  event.preventDefault();
  submitWanted = true;
  sendIn(0);
});

addEventListener("online", () => sendIn(0));
document.addEventListener("visibilitychange", send);
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

for (const answer of outbox.answers) {
  const question = questions.get(answer.item);
  if (question && answer.sequence > Number(question.dataset.sequence)) {
    setAnswer(question, answer.value);
    sequence = Math.max(sequence, answer.sequence);
  } else {
    outbox.remove(answer);
  }
}
bar.hidden = false;
showProgress();
send();

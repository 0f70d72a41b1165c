// A questionnaire's controls: reading and setting answers, show-if rules, and sliders.

export const questions = new Map(
  [...document.querySelectorAll("[data-item]")].map((question) => [question.dataset.item, question]),
);

const controlsOf = (question) => [...question.querySelectorAll("[name]")];

export function answerOf(question) {
  const controls = controlsOf(question);
  const ticked = controls.filter((control) => control.checked).map((control) => control.value);
  if (controls[0].type === "checkbox") return ticked;
  return controls[0].type === "radio" ? (ticked[0] ?? "") : controls[0].value;
}

export function setAnswer(question, answer) {
  for (const control of controlsOf(question)) {
    if (["radio", "checkbox"].includes(control.type)) {
      control.checked = [answer].flat().includes(control.value);
    } else {
      control.value = answer;
    }
  }
  refresh();
}

export function setFault(question, message) {
  question.classList.toggle("invalid", Boolean(message));
  question.querySelector(".question-error").textContent = message;
  const typed = question.querySelector("textarea, [inputmode]");
  typed?.setAttribute("aria-invalid", Boolean(message));
}

function refresh() {
  for (const question of questions.values()) {
    const earlier = questions.get(question.dataset.ifItem);
    if (earlier) {
      const wanted = question.dataset.ifAnswers.split("\n");
      const given = [answerOf(earlier)].flat();
      question.hidden = earlier.hidden || !given.some((answer) => wanted.includes(answer.trim()));
    }
    const range = question.querySelector("[type=range]");
    if (range) {
      const { selectedIndex } = question.querySelector("select");
      range.classList.toggle("unset", selectedIndex === 0);
      if (selectedIndex) range.value = selectedIndex;
    }
  }
}

// The list stays the real control, for keyboards and screen readers. The line is for fingers, and
// has no mark until it is touched, since a starting position would pull answers towards it.
function addLine(select) {
  const range = Object.assign(document.createElement("input"), {
    type: "range",
    min: 1,
    max: select.length - 1,
    tabIndex: -1,
  });
  range.setAttribute("aria-hidden", "true");
  const choose = (event) => {
    event.stopPropagation();
    select.selectedIndex = range.valueAsNumber;
    select.dispatchEvent(new Event("input", { bubbles: true }));
  };
  range.addEventListener("input", choose);
  range.addEventListener("click", choose); // a tap where the unseen mark lies moves nothing
  select.after(range);
}

document.querySelectorAll(".slider select").forEach(addLine);
document.addEventListener("input", ({ target }) => {
  const question = target.closest("[data-item]");
  if (question) setFault(question, "");
  refresh();
});
refresh();

// Lets a table be corrected and chosen again under the same name.

import { showError } from "./page.js";

const chooser = document.querySelector("[type=file]");

// A browser reports no change when the same path is picked twice.
chooser.addEventListener("click", () => (chooser.value = ""));

chooser.form.addEventListener("htmx:sendError", () => {
  showError("The table could not be sent. If you have changed it, choose it again.");
});
chooser.form.addEventListener("htmx:beforeRequest", () => {
  document.getElementById("notices").replaceChildren();
});

// The signal viewer: keeps the window that is looked at, and fetches just its points.

import { GUTTER, paint } from "./traces.js";

const SHORTEST_S = 0.5;
const WIDEST = 4000; // points that the API gives
const KEYS = { ArrowLeft: "earlier", ArrowRight: "later", ArrowUp: "taller", ArrowDown: "flatter", "+": "in", "=": "in", "-": "out" };

class SignalViewer extends HTMLElement {
  view = { start: 0, span: 10, gain: 1, level: true };

  connectedCallback() {
    [this.canvas, this.slider, this.signal, this.status] = ["canvas", "[type=range]", "[data-signal]", "[role=status]"]
      .map((part) => this.querySelector(part));
    this.onclick = ({ target }) => this.step(target.dataset.step);
    this.signal.onchange = () => this.look({});
    this.querySelector("[data-level]").onchange = ({ target }) => this.look({ level: target.checked });
    this.slider.oninput = () => this.look({ start: this.slider.valueAsNumber });
    this.canvas.onkeydown = (event) => {
      if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      this.step(KEYS[event.key]);
    };
    this.canvas.onpointerdown = ({ pointerId, clientX }) => {
      this.canvas.setPointerCapture(pointerId);
      this.grip = clientX;
    };
    this.canvas.onpointermove = ({ pointerId, clientX }) => {
      if (!this.canvas.hasPointerCapture(pointerId)) return;
      this.scrollByPixels(this.grip - clientX);
      this.grip = clientX;
    };
    this.canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
    new ResizeObserver(() => this.isConnected && this.look({})).observe(this.slider);
  }

  get pixels() {
    return Math.max(1, this.canvas.clientWidth - GUTTER);
  }

  step(name) {
    const { start, span, gain } = this.view;
    const steps = {
      earlier: () => this.look({ start: start - 0.8 * span }),
      later: () => this.look({ start: start + 0.8 * span }),
      in: () => this.zoom(0.5),
      out: () => this.zoom(2),
      all: () => this.look({ span: this.traces?.duration_s ?? span }),
      taller: () => this.look({ gain: gain * 1.5 }),
      flatter: () => this.look({ gain: gain / 1.5 }),
    };
    steps[name]?.();
  }

  wheel(event) {
    const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (!event.ctrlKey && !sideways) return;
    event.preventDefault();
    if (event.ctrlKey) this.zoom(2 ** (event.deltaY / 200), (event.offsetX - GUTTER) / this.pixels);
    else this.scrollByPixels(event.deltaX || event.deltaY);
  }

  scrollByPixels(distance) {
    this.look({ start: this.view.start + (distance / this.pixels) * this.view.span });
  }

  zoom(factor, anchor = 0.5) {
    const span = Math.max(SHORTEST_S, this.view.span * factor);
    this.look({ start: this.view.start + anchor * (this.view.span - span), span });
  }

  look(change) {
    const view = Object.assign(this.view, change);
    const duration = this.traces?.duration_s ?? Infinity;
    view.span = Math.min(view.span, duration);
    view.start = Math.max(0, Math.min(view.start, duration - view.span));
    this.draw(); // what is at hand moves at once, and sharpens when the new points come
    this.load();
  }

  /** One request at a time. If the window has moved meanwhile, another follows. */
  async load() {
    const { start, span } = this.view;
    const width = Math.min(WIDEST, Math.round(this.pixels * devicePixelRatio));
    const query = new URLSearchParams({ signal: this.signal.value, start_s: start, stop_s: start + span, width }).toString();
    if (this.ariaBusy === "true" || query === this.asked) return;
    [this.ariaBusy, this.asked] = ["true", query];
    try {
      const reply = await fetch(`${this.dataset.url}?${query}`);
      const content = await reply.json();
      [this.traces, this.problem] = reply.ok ? [content, ""] : [this.traces, content.message];
    } catch {
      this.problem = "The traces could not be fetched. Move the window to try again.";
    }
    this.ariaBusy = "false";
    if (this.traces && this.problem) this.signal.value = this.traces.signal;
    if (this.problem) this.status.textContent = this.problem;
    else this.look({});
  }

  draw() {
    if (!this.traces) return;
    const { start, span, gain } = this.view;
    const { duration_s: duration, scale_uv: scale, signal, cues, rejected } = this.traces;
    paint(this.canvas, this.traces, { ...this.view, level: this.view.level && signal === "raw" });
    Object.assign(this.slider, { max: duration - span, value: start });
    this.status.textContent = `${signal === "raw" ? "Raw" : "Cleaned"}, ${start.toFixed(1)} to ${(start + span).toFixed(1)} s `
      + `of ${duration.toFixed(0)} s. Rows are ${Number((scale / gain).toPrecision(2))} µV apart. `
      + `Cues in view: ${cues.length}. Dropped trials: ${rejected.length}.`;
  }
}

customElements.define("signal-viewer", SignalViewer);

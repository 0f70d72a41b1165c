// Draws each [data-figure] as it nears the screen, however it reached the page.
// One file without imports, so that offline reports can hold it inline.

const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, typesetMath: false };
const FONT = "Inter, system-ui, 'Segoe UI', Helvetica, Arial, sans-serif";
const DOWNLOAD_WIDTH = 960;
const PNG_SCALE = 3; // 400 dots an inch across a journal's page
const PRINT_WIDTH = 760;

const contents = new WeakMap(); // figure element -> what the server sent
const plots = new Map(); // figure id -> Plotly's element, which outlives swaps and so keeps its zoom

// Plotly under a strict content security policy

let loading;

/** Plotly, fetched on first use. It writes inline styles; these go through the CSSOM instead. */
export function loadPlotly() {
  loading ??= window.Plotly ? Promise.resolve(window.Plotly) : new Promise((resolve, reject) => {
    SVGElement.prototype.setAttribute = function (name, value) {
      if (name === "style") this.style.cssText = value;
      else Element.prototype.setAttribute.call(this, name, value);
    };
    const sheet = new CSSStyleSheet();
    document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
    document.head.appendChild = (node) => node.localName === "style"
      ? Object.defineProperty(node, "sheet", { value: sheet })
      : Node.prototype.appendChild.call(document.head, node);
    const script = document.createElement("script");
    script.src = document.querySelector("meta[name=plotly]").content;
    script.onload = script.onerror = () => {
      delete document.head.appendChild;
      if (window.Plotly) return resolve(window.Plotly);
      loading = undefined;
      reject(new Error("The plotting library did not load."));
    };
    document.head.append(script);
  });
  return loading;
}

// Theme and layout

function theme() {
  const [ink, muted, grid, paper] = ["ink", "muted", "grid", "paper"].map((name) => `var(--figure-${name})`);
  const axis = {
    automargin: true, gridcolor: `${grid} / 0.7`, linecolor: grid, zerolinecolor: grid, ticks: "", ticklabelstandoff: 3,
    tickfont: { color: muted, size: 11 }, title: { font: { color: muted, size: 12 }, standoff: 8 },
  };
  const colorbar = {
    thickness: 10, lenmode: "pixels", len: 150, outlinewidth: 0, y: 1, yanchor: "top", xpad: 4,
    tickfont: axis.tickfont, title: { font: axis.title.font },
  };
  return {
    layout: {
      font: { family: FONT, size: 12, color: ink },
      paper_bgcolor: paper, plot_bgcolor: paper,
      colorway: [1, 2, 3, 4, 5, 6].map((number) => `var(--series-${number})`),
      margin: { l: 8, r: 8, t: 8, b: 8 }, minreducedheight: 24,
      legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", maxheight: 1 },
      hoverlabel: { bgcolor: paper, bordercolor: muted, font: { family: FONT, color: ink }, namelength: -1 },
      xaxis: axis, yaxis: axis, coloraxis: { colorbar },
    },
    data: { heatmap: [{ colorbar }] },
  };
}

/** A copy of `plot` with real colours for the tokens, in the page's colour scheme or the given one. */
function coloured(plot, scheme = "") {
  const probe = document.body.appendChild(document.createElement("span"));
  probe.style.colorScheme = scheme;
  const known = new Map();
  const resolve = (text) => {
    const [, token, opacity] = text.match(/^(var\(--[\w-]+\))(?: \/ ([\d.]+))?$/) ?? [];
    if (!token) return text;
    if (!known.has(token)) {
      probe.style.color = token;
      known.set(token, getComputedStyle(probe).color.match(/[\d.]+/g).slice(0, 3).join(","));
    }
    return opacity ? `rgba(${known.get(token)},${opacity})` : `rgb(${known.get(token)})`;
  };
  const copy = (value, key) => {
    if (Array.isArray(value)) return value.map((item) => copy(item, key));
    if (typeof value === "string") return key.includes("color") ? resolve(value) : value;
    if (value === null || typeof value !== "object") return value;
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, copy(item, name)]));
  };
  const result = copy(plot, "");
  probe.remove();
  return result;
}

/** Wraps the panels of `layout` to its width, and returns the height that they then need. */
function arrange(layout, width) {
  if (!layout.meta?.panels) return layout.height ?? 320;
  const { count, columns: most, height, minWidth, titleLines } = layout.meta.panels;
  const bare = layout.xaxis.visible === false;
  const shared = bare || layout.yaxis2?.matches === "y";
  const room = width - (bare ? 16 : 60) - (layout.coloraxis ? 70 : 0);
  const [across, down] = bare ? [4, 4] : [shared ? 24 : 48, 30];
  const title = 6 + 16 * titleLines;
  let columns = Math.max(1, Math.min(most, count, Math.floor((room + across) / (minWidth + across))));
  if (count > most) while (most % columns) columns -= 1; // so that a row's panels stay together
  const rows = Math.ceil(count / columns);
  const total = rows * (height + title + down) - down;
  const span = (1 - (columns - 1) * across / room) / columns;
  for (let index = 0; index < count; index += 1) {
    const [row, column] = [Math.floor(index / columns), index % columns];
    const [x, y] = ["xaxis", "yaxis"].map((name) => layout[index ? name + (index + 1) : name]);
    const left = column * (span + across / room);
    const top = row * (height + title + down) + title;
    x.domain = [left, Math.min(1, left + span)];
    y.domain = [Math.max(0, 1 - (top + height) / total), 1 - top / total];
    if (index + columns < count) x.title = { text: "" };
    if (column) Object.assign(y, { title: { text: "" } }, shared && { showticklabels: false });
  }
  return total + (bare ? 16 : 80);
}

/** A legend that wraps must not take its extra lines from the plot. */
function heightOf({ data, layout }, width) {
  const named = layout.showlegend === false ? [] : data.filter((trace) => trace.name && trace.showlegend !== false);
  const widths = named.map(({ name }) => 45 + 6.5 * name.length);
  const room = width - 80;
  const fits = widths.reduce((sum, each) => sum + each, 0) <= room;
  const lines = fits ? 1 : Math.ceil(widths.length / Math.max(1, Math.floor(room / Math.max(...widths))));
  return arrange(layout, width) + 20 * Math.max(0, lines - 1);
}

/** A plot from the server, themed and laid out for `width` pixels. */
export function prepared(plot, width, scheme) {
  const { data, layout } = coloured({ data: plot.data, layout: { template: theme(), ...plot.layout } }, scheme);
  layout.height = heightOf({ data, layout }, width);
  layout.width = width;
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode ??= false; // a swipe scrolls the page
  return { data, layout, config: CONFIG };
}

// Drawing

async function draw(figure) {
  const Plotly = await loadPlotly();
  const element = figure.querySelector(".figure-plot");
  const width = element?.clientWidth;
  if (!figure.isConnected || !width) return;
  const { plot, title } = contents.get(figure);
  const spec = prepared(plot, width);
  // Zoom is kept while the figure shows the same quantities.
  spec.layout.uirevision ??= JSON.stringify([title, plot.layout.xaxis?.title, plot.layout.yaxis?.title]);
  element.style.minHeight = `${spec.layout.height}px`;
  await Plotly.react(element, spec);
  if (plots.get(figure.id) !== element) listen(element);
  plots.set(figure.id, element);
  figure.dataset.drawn = width;
}

function listen(element) {
  element.on("plotly_relayout", (change) => {
    element.zoomed = Object.keys(change).some((key) => key.includes("range["));
    offerReset(element);
  });
  element.on("plotly_click", ({ points: [point] }) => {
    const link = point.data.meta?.links?.[point.pointNumber];
    if (link && new URL(link, location.href).origin === location.origin) location.assign(link);
  });
}

function offerReset(element) {
  element.closest("[data-figure]").querySelector("[data-figure-action=reset]").hidden = !element.zoomed;
}

let queue = Promise.resolve();

/** One at a time, with a pause between, so that the page keeps answering. */
function enqueue(task) {
  queue = queue.then(task).catch(reportError).then(() => new Promise((next) => setTimeout(next)));
}

const nearing = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (!isIntersecting) continue;
    nearing.unobserve(target);
    enqueue(() => draw(target));
  }
}, { rootMargin: "400px" });

const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const width = target.querySelector(".figure-plot").clientWidth;
    if (target.dataset.drawn && Number(target.dataset.drawn) !== width) nearing.observe(target);
  }
});

const watched = new Set();
let scrolledTo = scrollY;
addEventListener("scroll", () => (scrolledTo = scrollY), { passive: true });

function discover() {
  const reserved = new Map([...watched].map((figure) => [figure.id, figure.querySelector(".figure-plot")?.style.minHeight]));
  const unmeasured = [];
  let swapped = false;
  for (const figure of document.querySelectorAll("[data-figure]")) {
    if (contents.has(figure)) continue;
    // Python writes NaN and Infinity, which JSON lacks; whole strings are matched to be skipped.
    const json = figure.dataset.figure.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity/g, (m) => (m[0] === '"' ? m : "null"));
    const content = JSON.parse(json);
    contents.set(figure, content);
    if (!content.plot) continue;
    swapped ||= reserved.has(figure.id);
    const element = figure.querySelector(".figure-plot");
    const earlier = plots.get(figure.id);
    if (earlier && !earlier.isConnected) {
      element.replaceWith(earlier);
      earlier.ariaLabel = element.ariaLabel;
      offerReset(earlier);
    } else {
      element.replaceChildren(); // a page restored from history holds a dead drawing
      element.style.minHeight = reserved.get(figure.id) ?? "";
      if (!element.style.minHeight) unmeasured.push([element, content.plot]);
    }
    watched.add(figure);
    nearing.observe(figure);
    resizing.observe(figure);
  }
  for (const [element, { data, layout }] of unmeasured) {
    element.style.minHeight = `${heightOf({ data, layout: structuredClone(layout) }, element.clientWidth)}px`;
  }
  // htmx puts the new content in before it takes the old out, and a browser may scroll after the old.
  if (swapped && Math.abs(scrollY - scrolledTo) > innerHeight / 4) scrollTo(scrollX, scrolledTo);
  for (const figure of watched) {
    if (figure.isConnected) continue;
    watched.delete(figure);
    nearing.unobserve(figure);
    resizing.unobserve(figure);
  }
  for (const [id, element] of plots) {
    if (element.isConnected) continue;
    plots.delete(id);
    window.Plotly.purge(element);
  }
}

// Downloads and printing, always on white

async function svgOf(plot, width) {
  const Plotly = await loadPlotly();
  const spec = prepared(plot, width, "light");
  const { height } = spec.layout;
  return { height, svg: await Plotly.toImage(spec, { format: "svg", width, height, imageDataOnly: true }) };
}

function wrapped(text, letters) {
  return text.match(new RegExp(`\\S.{0,${letters}}(?=\\s|$)|\\S{1,${letters}}`, "g")) ?? [];
}

function svgText(text, x, y, look) {
  const escaped = text.replace(/[<>&]/g, (sign) => `&#${sign.charCodeAt(0)};`).replace(/[\0-\x1f]/g, " ");
  return `<text x="${x}" y="${y}" font-family="${FONT}" ${look}>${escaped}</text>`;
}

/** A table as journals set it: three rules, numbers to the right. */
function tableSvg(table) {
  const [LINE, PAD, GAP] = [16, 8, 22];
  const pen = Object.assign(document.createElement("canvas").getContext("2d"), { font: `600 12px ${FONT}` });
  const rows = [...table.rows].map((row, at) => [...row.cells].map((cell) => ({
    lines: wrapped(cell.textContent, at ? 70 : 13), right: cell.classList.contains("figure-number"),
  })));
  const widths = rows[0].map((_, at) => Math.max(0, ...rows.flatMap((row) => row[at].lines.map((text) => pen.measureText(text).width))));
  const width = Math.ceil(widths.reduce((sum, each) => sum + each + GAP, 24 - GAP));
  const rule = (y) => `<path d="M12 ${y}H${width - 12}" stroke="black" stroke-width="0.7"/>`;
  const parts = [rule(0)];
  let top = 0;
  rows.forEach((row, number) => {
    let left = 12;
    row.forEach(({ lines, right }, at) => {
      const look = `font-size="12" font-weight="${number ? 400 : 600}" text-anchor="${right ? "end" : "start"}"`;
      parts.push(...lines.map((text, line) => svgText(text, left + right * widths[at], top + LINE * (line + 1), look)));
      left += widths[at] + GAP;
    });
    top += PAD + LINE * Math.max(1, ...row.map(({ lines }) => lines.length));
    if (!number || number === rows.length - 1) parts.push(rule(top));
  });
  return { svg: parts.join(""), width: Math.max(width, 480), height: top + PAD };
}

/** The plot or table with its title above and its caption below, so that it stands alone. */
async function captionedSvg({ plot, title, caption }, figure) {
  const { svg, height, width = DOWNLOAD_WIDTH } = plot ? await svgOf(plot, DOWNLOAD_WIDTH) : tableSvg(figure.querySelector("table"));
  const above = wrapped(title, Math.floor(width / 10)).map((text, row) => svgText(text, 12, 24 + 20 * row, 'font-size="16" font-weight="600"'));
  const top = 16 + 20 * above.length;
  const below = wrapped(caption, Math.floor(width / 7)).map((text, row) => svgText(text, 12, top + height + 18 + 16 * row, 'font-size="12"'));
  return new Blob([
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${top + height + 14 + 16 * below.length}">`,
    '<rect width="100%" height="100%" fill="white"/>',
    ...above, `<g transform="translate(0 ${top})">${svg}</g>`, ...below, "</svg>",
  ], { type: "image/svg+xml" });
}

async function captionedPng(content, figure) {
  const image = new Image();
  image.src = URL.createObjectURL(await captionedSvg(content, figure));
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: PNG_SCALE * image.width, height: PNG_SCALE * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

const FORMATS = {
  svg: captionedSvg,
  png: captionedPng,
  csv: ({ csv }) => new Blob(["\ufeff", csv], { type: "text/csv" }), // the mark tells Excel it is UTF-8
};

document.addEventListener("click", async ({ target }) => {
  const action = target.closest?.("[data-figure-action]")?.dataset.figureAction;
  if (!action) return;
  const figure = target.closest("[data-figure]");
  if (action === "reset") {
    window.Plotly.purge(plots.get(figure.id));
    plots.get(figure.id).zoomed = false;
    offerReset(plots.get(figure.id));
    plots.delete(figure.id);
    return enqueue(() => draw(figure));
  }
  const content = contents.get(figure);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await FORMATS[action](content, figure));
  link.download = `${content.file}.${action}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
});

/** Printing cannot wait for drawing, so a report draws a copy for paper ahead of time. */
async function drawForPaper(figure) {
  const { svg } = await svgOf(contents.get(figure).plot, PRINT_WIDTH);
  const copy = Object.assign(document.createElement("div"), { className: "figure-print", innerHTML: svg });
  figure.querySelector(".figure-plot").after(copy);
}

function prepareForPaper([figure, ...rest]) {
  if (!figure) return document.documentElement.setAttribute("data-printable", "ready");
  enqueue(() => drawForPaper(figure).finally(() => prepareForPaper(rest)));
}

discover();
new MutationObserver((changes) => {
  if (changes.some(({ target }) => !target.closest?.(".figure-plot, svg"))) discover();
}).observe(document.body, { childList: true, subtree: true });
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => watched.forEach((f) => nearing.observe(f)));
if (document.documentElement.hasAttribute("data-printable")) setTimeout(() => prepareForPaper([...watched]), 300);

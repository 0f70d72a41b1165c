// Drawing a window of traces, as the API gives it, on a canvas.

export const GUTTER = 56; // pixels, for the channels' names
const [TOP, BOTTOM] = [20, 24];
const MOST_ROWS = 3; // how far a trace may stray from its row
const DRIFT_S = 1; // either side of a point

export function paint(canvas, traces, { start, span, gain, level }) {
  const count = traces.channels.length;
  const row = Math.max(16, Math.min(56, Math.floor(520 / count)));
  const [width, height] = [canvas.clientWidth, TOP + count * row + BOTTOM];
  canvas.style.height = `${height}px`;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const style = getComputedStyle(canvas);
  const colour = (token) => style.getPropertyValue(`--${token}`);
  const x = (time) => GUTTER + ((time - start) / span) * (width - GUTTER);
  pen.font = `11px ${style.fontFamily}`;
  pen.textBaseline = "middle";

  function upright(time, token, dashes = []) {
    pen.strokeStyle = colour(token);
    pen.setLineDash(dashes);
    pen.stroke(new Path2D(`M${Math.round(x(time)) + 0.5},${TOP}V${height - BOTTOM}`));
    pen.setLineDash([]);
  }

  function write(text, left, top, token) {
    pen.fillStyle = colour(token);
    pen.fillText(text, left, top);
    return left + pen.measureText(text).width;
  }

  traces.channels.forEach((name, index) => {
    const bad = traces.bad.includes(name);
    write(bad ? `✕ ${name}` : name, 0, TOP + (index + 0.5) * row, bad ? "bad" : "muted");
  });
  pen.clip(new Path2D(`M${GUTTER},0H${width}V${height}H${GUTTER}Z`));

  for (const { start_s: from, stop_s: to } of traces.rejected) {
    pen.fillStyle = colour("warning-soft");
    pen.fillRect(x(from), TOP, x(to) - x(from), count * row);
  }
  const tick = tickLength(span / ((width - GUTTER) / 70));
  for (let step = Math.ceil(start / tick); step * tick <= start + span; step += 1) {
    upright(step * tick, "line");
    write(`${Number((step * tick).toFixed(3))} s`, x(step * tick) + 2, height - BOTTOM / 2, "muted");
  }
  pen.save();
  pen.globalAlpha = 0.45;
  for (const { time_s: time } of traces.gaps) upright(time, "bad", [4, 3]);
  pen.globalAlpha = 1;
  pen.clip(new Path2D(`M0,${TOP}H${width}V${height - BOTTOM}H0Z`));
  traces.channels.forEach((name, index) => {
    const y = (uv) => TOP + row * (index + 0.5 - Math.max(-MOST_ROWS, Math.min(MOST_ROWS, (uv * gain) / traces.scale_uv)));
    const [lows, highs] = [traces.low[index], traces.high[index]];
    const drift = level ? driftOf(lows, highs, Math.max(4, Math.round(DRIFT_S / traces.step_s))) : [];
    pen.beginPath();
    lows.forEach((low, point) => {
      const left = x(traces.start_s + point * traces.step_s);
      pen.lineTo(left, y(low - (drift[point] ?? 0)));
      pen.lineTo(left, y(highs[point] - (drift[point] ?? 0)));
    });
    pen.strokeStyle = colour(traces.bad.includes(name) ? "bad" : "ink");
    pen.lineWidth = 0.7;
    pen.lineJoin = "round";
    pen.stroke();
  });
  pen.restore();
  const reasons = new Map(traces.rejected.map(({ number, reason }) => [number, ` (${reason})`]));
  let free = -Infinity; // where the last cue's label ended
  for (const { time_s: time, task, number } of traces.cues) {
    upright(time, "accent");
    if (x(time) > free) free = 6 + write(`${number} ${task}${reasons.get(number) ?? ""}`, x(time), TOP / 2, "accent");
  }
}

/** The moving mean, which in a raw signal can wander across many rows. */
function driftOf(lows, highs, reach) {
  const sums = [0];
  lows.forEach((low, point) => sums.push(sums[point] + (low + highs[point]) / 2));
  return lows.map((_, point) => {
    const [first, end] = [Math.max(0, point - reach), Math.min(lows.length, point + reach + 1)];
    return (sums[end] - sums[first]) / (end - first);
  });
}

function tickLength(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((length) => length >= least);
}

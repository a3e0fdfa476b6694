// What every report shares: elements, numbers, plots, and keeping up with the file.

const byId = id => document.getElementById(id);

// Children that are strings become text, never markup.
function make(tag, attributes = {}, ...children) {
  const isSvg = ["svg", "path", "line", "text"].includes(tag);
  const element = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function figures(value, digits = 5) {
  if (typeof value !== "number") return value === null || value === undefined ? "" : String(value);
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  return size === 0 || (size >= 1e-3 && size < 1e7) ? String(rounded) : rounded.toExponential();
}

const withUnit = (name, unit) => unit ? `${name} (${unit})` : name;
const row = (cells, tag = "td") => make("tr", {}, ...cells.map(cell => make(tag, {}, cell)));
const notes = (kind, texts) => texts.map(text => make("p", { class: kind }, text));

// A range that holds the values, and round numbers within it.
function axis(values) {
  let low = Infinity, high = -Infinity;
  for (const value of values) if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  if (low > high) [low, high] = [0, 1];
  if (high - low <= 1e-9 * Math.abs(high)) [low, high] = [low - (Math.abs(low) || 1) / 20, high + (Math.abs(high) || 1) / 20];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * [1, 2, 5, 10, 20].find(factor => (high - low) / (power * factor) <= 5);
  const ticks = Array.from({ length: 6 }, (_, k) => (Math.ceil(low / step) + k) * step).filter(tick => tick <= high + 1e-6 * step);
  return { low, high, ticks, share: value => (value - low) / (high - low) };
}

// Each curve has a `name`, perhaps a `unit`, and `x` and `y`, in which a null is a gap. `pick` is told of each x that is clicked or dragged
// over. Returns the figure, and a function that marks an x in it and gives the curves' values there.
function plot(curves, xName, { pick, labels } = {}) {
  const [x, y] = ["x", "y"].map(key => axis(curves.flatMap(curve => curve[key])));
  const yLabels = y.ticks.map(tick => figures(tick, 10));
  const [width, height, right, top, bottom] = [320, 170, 14, 8, 30];
  const left = 10 + 6.2 * Math.max(...yLabels.map(label => label.length));
  const across = value => (left + x.share(value) * (width - left - right)).toFixed(1);
  const down = value => (height - bottom - y.share(value) * (height - top - bottom)).toFixed(1);
  const svg = make("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${curves[0].name} against ${xName}` });
  y.ticks.forEach((tick, k) => svg.append(
    make("line", { class: "rule", x1: left, x2: width - right, y1: down(tick), y2: down(tick) }),
    make("text", { x: left - 5, y: down(tick), dy: 3.5, "text-anchor": "end" }, yLabels[k])));
  const xTicks = labels ? labels.map((label, k) => [k, label.slice(0, 14)]) : x.ticks.map(tick => [tick, figures(tick, 10)]);
  const every = Math.ceil(xTicks.reduce((sum, [, label]) => sum + 6.2 * label.length + 8, 0) / (width - left));
  xTicks.filter((_, k) => k % every === 0).forEach(([tick, label]) =>
    svg.append(make("text", { x: Math.min(across(tick), width - 3.3 * label.length), y: height - 17, "text-anchor": "middle" }, label)));
  svg.append(make("text", { x: (left + width - right) / 2, y: height - 3, "text-anchor": "middle" }, xName));

  // When the colours run out they come again, dashed.
  const tint = k => `color: var(--line-${k % 6})`, dashes = k => k < 6 ? "none" : "5 3";
  curves.forEach((curve, k) => {
    const places = curve.y.map((value, i) => value === null || curve.x[i] === null ? null : `${across(curve.x[i])} ${down(value)}`);
    const d = places.map((place, i) => place ? (places[i - 1] ? "L" : "M") + place : "").join("");
    svg.append(make("path", { class: "curve", style: tint(k), "stroke-dasharray": dashes(k), d }));
    const dots = places.filter(Boolean);
    if (dots.length <= 30) svg.append(make("path", { class: "curve dots", style: tint(k), d: dots.map(it => `M${it}h0`).join("") }));
  });
  const cursor = make("line", { class: "cursor", y1: top, y2: height - bottom, visibility: "hidden" });
  svg.append(cursor);
  const keys = curves.map((curve, k) => make("span", { style: tint(k) + (k < 6 ? "" : "; text-decoration: underline dashed") }, withUnit(curve.name, curve.unit)));

  const follow = event => {
    const box = svg.getBoundingClientRect(), share = ((event.clientX - box.left) * width / box.width - left) / (width - left - right);
    if (event.buttons === 1) pick(x.low + Math.min(Math.max(share, 0), 1) * (x.high - x.low));
  };
  if (pick) for (const name of ["pointerdown", "pointermove"]) svg.addEventListener(name, follow);
  const mark = index => {
    const at = curves[0].x[index] ?? x.low;
    for (const [name, value] of [["x1", across(at)], ["x2", across(at)], ["visibility", "visible"]]) cursor.setAttribute(name, value);
    curves.forEach((curve, k) => keys[k].textContent = `${withUnit(curve.name, curve.unit)} ${figures(curve.y[index])}`);
  };
  return { figure: make("figure", { class: "plot" }, make("figcaption", {}, ...keys), svg), mark };
}

// Shows the data, and again whenever the file changes. A page from a disk may not read files, but it may load itself
// in a hidden frame, which then hands its data over.
function start(show) {
  let text = byId("data").textContent;
  if (location.hash === "#news") return parent.postMessage(text, "*");
  const frame = make("iframe", { hidden: "" });
  let data = JSON.parse(text);
  addEventListener("message", event => {
    if (event.source !== frame.contentWindow || event.data === text) return;
    show(data = JSON.parse(text = event.data));
  });
  setInterval(() => {
    if (!data.live || document.hidden) return;
    frame.remove();
    frame.src = `${location.pathname}?${Date.now()}#news`;
    document.body.append(frame);
  }, 2000);
  show(data);
}

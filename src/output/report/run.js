// A run's page.

// Sections are drawn when they are opened, and start open while there are at most this many plots.
const OPEN_PLOTS = 24;
const [scrubber, picture] = [byId("scrubber"), byId("picture")];
const opened = new Map();
let run, marks = [], player = null;

const column = name => run.history.columns.find(it => it.name === name);
// A frame's time, or its step if there is no time. `moments` has the same for each point of the plots.
const momentOf = frame => run.clock ? Math.min(frame / run.clock.fps, run.clock.end) : frame;
const moments = () => column(run.clock ? "time" : "step")?.values ?? [];
const nearest = (values, value) => values.reduce((best, it, k) => Math.abs(it - value) <= Math.abs(values[best] - value) ? k : best, 0);
const hasFrames = () => run.frames !== null && run.frames[1] > run.frames[0];

function showFrame() {
  if (!hasFrames()) return marks.forEach(mark => mark(moments().length - 1));
  const frame = Number(scrubber.value), index = nearest(moments(), momentOf(frame));
  picture.src = `frames/${String(frame).padStart(6, "0")}.png`;
  byId("moment").textContent = run.clock ? `frame ${frame}, ${figures(momentOf(frame), 4)} s` : `step ${frame}`;
  marks.forEach(mark => mark(index));
}

function pick(x) {
  const index = nearest(column(byId("against").value).values, x), moment = moments()[index];
  if (!hasFrames()) return marks.forEach(mark => mark(index));
  scrubber.value = Math.round(run.clock ? moment * run.clock.fps : moment);
  showFrame();
}

function togglePlay() {
  const next = () => {
    if (!picture.complete) return;
    scrubber.value = scrubber.value === scrubber.max ? scrubber.min : Number(scrubber.value) + 1;
    showFrame();
  };
  player = player ? clearInterval(player) : setInterval(next, 1000 / Math.min(run.clock?.fps ?? 4, 60));
  byId("play").textContent = player ? "Pause" : "Play";
}

// The columns of one vector share a plot, and the plots of one probe, solid or boundary a section.
function sections(against) {
  const found = new Map();
  for (const { name, unit, values } of run.history.columns) {
    if (["step", "time", against.name].includes(name) || values.every(value => value === null)) continue;
    const dot = name.lastIndexOf("."), [owner, own] = [name.slice(0, Math.max(dot, 0)), name.slice(dot + 1)];
    const plots = found.get(owner) ?? found.set(owner, new Map()).get(owner), key = own.replace(/_([wxyz]|expected)$/, "");
    plots.set(key, [...plots.get(key) ?? [], { name: own, unit, x: against.values, y: values }]);
  }
  return found;
}

function showPlots() {
  const against = column(byId("against").value);
  let count = 0;
  marks = [];
  byId("plots").replaceChildren(...[...against ? sections(against) : []].map(([owner, plots]) => {
    const grid = make("div", { class: "grid" }), section = make("details", {}, make("summary", {}, owner || "The liquid"), grid);
    const draw = () => {
      for (const curves of section.open && !grid.firstChild ? plots.values() : []) {
        const { figure, mark } = plot(curves, withUnit(against.name, against.unit), { pick });
        grid.append(figure);
        marks.push(mark);
      }
    };
    section.open = opened.get(owner) ?? (count += plots.size) <= OPEN_PLOTS;
    section.addEventListener("toggle", () => { opened.set(owner, section.open); draw(); showFrame(); });
    draw();
    return section;
  }));
  showFrame();
}

const flattened = (value, path) => value !== null && typeof value === "object"
  ? Object.entries(value).flatMap(([key, inner]) => flattened(inner, path ? `${path}.${key}` : key))
  : [[path, figures(value, 9)]];

function show(data) {
  const { summary } = data, isFollowing = !run || !hasFrames() || scrubber.value === scrubber.max;
  run = data;
  document.title = byId("title").textContent = run.title;
  const where = summary.method && `${summary.steps} steps by the ${summary.method} method on ${summary.adapter}`;
  const time = run.clock && `t = ${figures(column("time")?.last ?? 0, 4)} of ${figures(run.clock.end, 4)} s`;
  byId("status").textContent = [summary.status, time, where].filter(Boolean).join(" · ");
  byId("warnings").replaceChildren(...notes("error", summary.error ? [summary.error] : []), ...notes("warning", summary.warnings ?? []));
  byId("results").replaceChildren(...flattened(summary.results ?? {}).map(cells => row(cells)));
  const seconds = [["wall clock", summary.wall_seconds], ...Object.entries(summary.seconds ?? {}).sort((a, b) => b[1] - a[1])];
  byId("timings").replaceChildren(...seconds.filter(([, value]) => value > 0).map(([name, value]) => row([name, `${figures(value, 3)} s`])));
  if (byId("scene").textContent !== run.scene) byId("scene").textContent = run.scene;

  byId("viewer").hidden = !hasFrames() && !run.movie;
  byId("controls").hidden = !hasFrames();
  if (hasFrames()) {
    [scrubber.min, scrubber.max] = [run.frames[0], run.frames[1] - 1];
    if (isFollowing) scrubber.value = scrubber.max;
  } else if (run.movie) {
    picture.src = "movie.gif";
  }
  if (!byId("against").length) {
    const names = run.history.columns.map(it => it.name), parameters = run.clock ? [] : names.filter(name => name.startsWith("parameters."));
    const choices = [...parameters.length === 1 ? parameters : [], "time", "step", ...parameters].filter(name => names.includes(name));
    byId("against").append(...[...new Set(choices)].map(name => make("option", { value: name }, `against ${name}`)));
  }
  showPlots();
}

scrubber.addEventListener("input", showFrame);
byId("play").addEventListener("click", togglePlay);
byId("against").addEventListener("change", showPlots);
start(show);

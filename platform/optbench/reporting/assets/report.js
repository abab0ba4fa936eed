// Draws each .plot from the JSON that follows it, which html_charts.py writes.

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "autoScale2d", "resetScale2d"]],
  toImageButtonOptions: {format: "svg"},
};
const FAINT = 0.3;
const NARROW = 700; // Below this width, the legend goes under the plot.
const LEGEND_ROW = 19;
const DRAWN_AT_ONCE = 12; // With more plots than this, each is drawn only when it is scrolled into view.
const GREY = "#5c5c5c";

// Plotly parses every text as its own dialect of HTML, so names must be escaped.
const escaped = text => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const own = (table, name) => (Object.hasOwn(table, name) ? table[name] : undefined);
const titleOf = (options, name) => options.find(([value]) => value === name)[1];
const least = numbers => numbers.reduce((a, b) => Math.min(a, b), Infinity);
const greatest = numbers => numbers.reduce((a, b) => Math.max(a, b), -Infinity);

function decoded(text) {
  const {buffer} = Uint8Array.from(atob(text.slice(1)), letter => letter.charCodeAt(0));
  return Array.from(text[0] === "4" ? new Float32Array(buffer) : new Float64Array(buffer));
}

function axisOf(title, type, more) {
  const lines = {showline: true, linecolor: GREY, gridcolor: "#ececec", zeroline: false, ticks: "outside"};
  const ticks = {exponentformat: "power", automargin: true};
  return {title: {text: escaped(title), standoff: 8}, type, ...lines, ...ticks, ...more};
}

// A log axis over the numbers, within a window. Ticks are at powers of ten, unless that leaves too few.
function logAxis(title, numbers, [minimum, maximum] = [0, Infinity]) {
  const [low, high] = [least(numbers), greatest(numbers)].map(end => Math.log10(Math.min(Math.max(end, minimum), maximum)));
  if (!numbers.length) return axisOf(title, "log");
  const span = high - low, margin = Math.max(span * 0.03, 0.05);
  const ticks = span > 2 ? {dtick: Math.ceil(span / 9), tick0: 0} : {dtick: span > 0.7 ? "D2" : undefined, tickformat: ",.6~g"};
  return axisOf(title, "log", {range: [low - margin, high + margin], ...ticks});
}

function traceOf({name, colour, symbol}, x, y, more) {
  return {
    x, y, name: escaped(name), legendgroup: name, mode: "lines+markers",
    line: {color: colour, width: 2}, marker: {symbol, color: colour, size: 8},
    hovertemplate: "%{fullData.name}<br>%{x:,.6~g}, %{y:.4~g}<extra></extra>", ...more,
  };
}

// Marker sizes that mark the last point and a few more, spread along the axis and staggered among curves.
function markerSizes(positions, rank) {
  const first = positions[0], span = positions.at(-1) - first;
  const slot = position => Math.floor((4 * (position - first)) / span + ((rank * 0.37) % 1));
  return positions.map((position, i) => (i === positions.length - 1 ? 9 : i && slot(position) > slot(positions[i - 1]) ? 7 : 0));
}

function curveTraces(curve, rank, column, view) {
  const [xs, ys] = [own(curve.axes, view.axis), own(curve.measures, view.measure)].map(column);
  const rows = [...(xs ?? []).keys()].filter(row => xs[row] > 0 || view.linear);
  if (!ys || !rows.some(row => ys[row] > 0 && xs[row] > 0)) return [];
  const picked = index => rows.map(row => column(index)[row]).map(y => (y > 0 ? y : null));
  const x = rows.map(row => xs[row]);
  const opacity = rank < view.prominent ? 1 : FAINT;
  const secondary = {mode: "lines", showlegend: false, opacity};
  const main = traceOf(curve, x, picked(curve.measures[view.measure]), {opacity, legendrank: rank});
  main.marker = {...main.marker, size: markerSizes(view.linear ? x : x.map(Math.log), rank), opacity: 1, line: {width: 0}};
  const traces = [main];
  if (own(curve.bands, view.measure)) {
    const [low, high] = curve.bands[view.measure].map(picked);
    const outline = [[...x, ...x.toReversed()], [...low, ...high.toReversed()]];
    const fill = {fill: "toself", fillcolor: `${curve.colour}26`, line: {width: 0}, connectgaps: true};
    traces.push(traceOf(curve, ...outline, {...secondary, ...fill, hoverinfo: "skip", hovertemplate: ""}));
  }
  for (const {title, bounds} of view.guarantees ? curve.guarantees : []) {
    if (own(bounds, view.measure) === undefined) continue;
    const y = picked(bounds[view.measure]);
    // A bound on isolated iterations, such as the last, draws no line. Mark each of its points.
    const size = y.map((bound, i) => (bound && !y[i - 1] && !y[i + 1] ? 9 : 0));
    traces.push(traceOf(curve, x, y, {
      ...secondary, name: escaped(`${curve.name}: ${title}`), mode: "lines+markers",
      line: {color: curve.colour, width: 1.25, dash: "dash"}, marker: {symbol: `${curve.symbol}-open`, color: curve.colour, size},
    }));
  }
  return traces;
}

function envelopeTraces(envelope, column, view) {
  const appearance = {name: "lower bound", colour: GREY};
  const fill = {mode: "lines", fill: "tozeroy", fillcolor: "#0000001a", line: {color: GREY, width: 1}};
  return envelope.edges
    .filter(([axis, measure]) => axis === view.axis && measure === view.measure)
    .map(([, , x, y]) => traceOf(appearance, column(x), column(y), fill));
}

function envelopeCaption({title, methods}, curves) {
  const exempt = curves.map(curve => curve.name).filter(name => !methods.includes(name));
  const scope = exempt.length < methods.length ? `does not apply to ${exempt.join(", ")}` : `applies only to ${methods.join(", ")}`;
  return `Shaded: ${title}${exempt.length ? `, which ${scope}` : ""}.`;
}

function convergence(data, plot) {
  const figure = plot.closest("figure");
  const control = name => figure.querySelector(`[name=${name}]`);
  const view = {
    axis: control("axis").value, measure: control("measure").value,
    guarantees: control("guarantees").checked, linear: control("linear").checked, prominent: data.prominent,
  };
  data.decoded ??= data.columns.map(decoded);
  const column = index => data.decoded[index];
  const drawn = data.curves.map((curve, rank) => curveTraces(curve, rank, column, view));
  const envelopes = data.envelopes.map(envelope => envelopeTraces(envelope, column, view));
  const traces = [...envelopes.flat().map((trace, i) => ({...trace, showlegend: !i})), ...drawn.flat().reverse()]; // the best curve is drawn on top
  const all = key => traces.flatMap(trace => trace[key]).filter(number => number > 0);
  const [xTitle, resolution] = [titleOf(data.axes, view.axis), data.resolutions[view.measure]];
  const reachesResolution = Math.max(least(all("y")), data.windows[view.measure][0]) <= resolution * 1.001;
  const missing = data.curves.filter((_, rank) => !drawn[rank].length).map(curve => curve.name);
  const hasBounds = data.curves.some(curve => curve.guarantees.some(({bounds}) => Object.hasOwn(bounds, view.measure)));
  figure.querySelector("figcaption").textContent = [
    ...data.envelopes.filter((_, i) => envelopes[i].length).map(envelope => envelopeCaption(envelope, data.curves)),
    reachesResolution && "The dotted line is the accuracy of this measure; smaller values are drawn on the line.",
    data.curves.some(curve => own(curve.bands, view.measure)) && "With several seeds, the line is their median and the band their range.",
    data.curves.length > data.prominent && `All but the best ${data.prominent} are faint. Point at a name to highlight its curve.`,
    view.guarantees && !hasBounds && "No guarantee that applies is about this measure.",
    missing.length && `Nothing to draw on these axes for ${missing.join(", ")}.`,
  ].filter(Boolean).join(" ");
  const line = {type: "line", xref: "paper", x0: 0, x1: 1, y0: resolution, y1: resolution, line: {color: GREY, width: 1, dash: "dot"}};
  return [traces, {
    xaxis: view.linear ? axisOf(xTitle, "linear", {rangemode: "tozero"}) : logAxis(xTitle, all("x")),
    yaxis: logAxis(titleOf(data.measures, view.measure), all("y"), data.windows[view.measure]),
    shapes: reachesResolution ? [line] : [],
  }];
}

function profile(data) {
  const positions = data.lines.flatMap(line => line.x).filter(x => x > 0);
  const left = data.kind === "performance" ? 1 : positions.length ? least(positions) / 1.5 : 1;
  const right = Math.max(greatest(positions), left) * 2;
  const traces = data.lines.map((line, rank) => {
    const before = line.x[0] <= left ? [] : [0];
    const x = [...before.map(() => left), ...line.x.map(position => Math.max(position, left)), right];
    const trace = traceOf(line, x, [...before, ...line.y, line.y.at(-1) ?? 0], {name: escaped(line.label), opacity: rank < data.prominent ? 1 : FAINT});
    const marker = {...trace.marker, size: markerSizes(x.map(Math.log), rank), opacity: 1, line: {width: 0}};
    return {...trace, legendrank: rank, line: {...trace.line, shape: "hv"}, marker};
  });
  const yaxis = axisOf("share of problems solved", "linear", {range: [-0.03, 1.03], tickformat: ".0%"});
  return [traces.reverse(), {xaxis: logAxis(data.title, [left, right]), yaxis}];
}

// Unsolved settings go in a strip of their own, where their height cannot be read as an effort.
function sweep(data) {
  const shown = values => (data.scale === "category" ? values.map(escaped) : values);
  const efforts = data.lines.flatMap(line => line.y).filter(y => y > 0);
  const hovertemplate = "%{fullData.name}<br>%{x}: %{y}<extra></extra>";
  const traces = data.lines.map(line => traceOf(line, shown(data.x), line.y, {hovertemplate}));
  const unsolved = data.lines.filter(line => line.unsolved.length).map(line =>
    traceOf(line, shown(line.unsolved), line.unsolved.map(() => "unsolved"), {
      yaxis: "y2", mode: "markers", showlegend: false, hovertemplate,
      marker: {symbol: "x-thin", size: 9, line: {color: line.colour, width: 2}},
    }));
  const ticks = data.scale === "category" ? {} : {tickvals: data.x, ticktext: data.x.map(String)};
  const domain = [0, unsolved.length ? 0.85 : 1];
  return [[...traces, ...unsolved], {
    xaxis: axisOf(data.parameter, data.scale, ticks),
    yaxis: {...logAxis(data.title, efforts), domain, hoverformat: ",.6~g", showticklabels: efforts.length > 0},
    yaxis2: {type: "category", domain: [0.9, 1], gridcolor: "#ececec", fixedrange: true},
    showlegend: data.lines.length > 1,
  }];
}

// Sizes the plot so that its legend is fully visible and covers nothing.
function frame(plot, entries) {
  const width = plot.clientWidth, height = parseInt(getComputedStyle(plot).minHeight);
  const legend = {tracegroupgap: 0, font: {size: 12}, itemsizing: "constant"};
  const margin = {t: 28, r: 12, b: 56, l: 72};
  if (width >= NARROW) return {width, height: Math.max(height, entries * LEGEND_ROW + 100), margin, legend};
  const below = entries ? entries * LEGEND_ROW + 20 : 0;
  const inner = {width: width - margin.l - margin.r, height: Math.max(height - below, 340) - margin.t - margin.b};
  return {
    width, height: inner.height + margin.t + margin.b + below, margin: {...margin, b: margin.b + below, autoexpand: false},
    legend: {...legend, x: -margin.l / inner.width, xanchor: "left", y: -margin.b / inner.height, yanchor: "top", maxheight: below || 1},
  };
}

const states = new Map();

async function draw(plot) {
  const isNew = !states.has(plot);
  if (isNew) states.set(plot, {data: JSON.parse(plot.nextElementSibling.textContent)});
  const state = states.get(plot);
  const [traces, layout] = {convergence, profile, sweep}[plot.dataset.kind](state.data, plot);
  const hidden = new Set((plot.data ?? []).filter(t => t.visible === "legendonly").map(t => t.legendgroup));
  for (const trace of traces) trace.visible = hidden.has(trace.legendgroup) ? "legendonly" : true;
  const entries = layout.showlegend === false ? 0 : traces.filter(trace => trace.showlegend !== false).length;
  const common = {showlegend: true, hovermode: "closest", font: {family: "system-ui, sans-serif", size: 13}};
  const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom"; // on a touch screen, dragging must scroll the page
  await Plotly.react(plot, traces, {...common, ...frame(plot, entries), dragmode, ...layout}, CONFIG);
  if (isNew) plot.addEventListener("pointerover", ({target}) => {
    highlight(plot, target.closest(".legend .traces")?.__data__[0].trace.legendgroup);
  });
}

// Fades all but one method, or restores them all.
function highlight(plot, method) {
  for (const node of plot.querySelectorAll(".scatterlayer .trace")) {
    const {legendgroup, opacity} = node.__data__[0].trace;
    node.style.opacity = method === undefined ? opacity : legendgroup === method ? 1 : 0.1;
  }
}

const shownPlots = root => [...root.querySelectorAll(".plot")].filter(plot => plot.clientWidth);
const nearby = new IntersectionObserver(entries => {
  for (const {target, isIntersecting} of entries) if (isIntersecting && !states.has(target)) draw(target);
}, {rootMargin: "800px"});

for (const plot of document.querySelectorAll(".plot")) nearby.observe(plot);
const unhidden = document.querySelectorAll(".plot:not([hidden] .plot)");
if (unhidden.length <= DRAWN_AT_ONCE) for (const plot of unhidden) setTimeout(() => states.has(plot) || draw(plot));
else draw(unhidden[0]);

for (const figure of document.querySelectorAll("figure:has(.controls)")) {
  figure.addEventListener("change", () => draw(figure.querySelector(".plot")));
}

document.querySelector("#across")?.addEventListener("change", ({currentTarget: section}) => {
  const key = [...section.querySelectorAll("select")].map(select => select.value).join(" ");
  for (const view of section.querySelectorAll("[data-view]")) view.hidden = view.dataset.view !== key;
  shownPlots(section).forEach(draw);
});

for (const table of document.querySelectorAll("table:has([data-method])")) {
  const pick = method => table.closest("section").querySelectorAll(".plot:not([data-kind=sweep])").forEach(plot => highlight(plot, method));
  table.addEventListener("pointerover", ({target}) => pick(target.closest("[data-method]")?.dataset.method));
  table.addEventListener("pointerleave", () => pick(undefined));
}

addEventListener("beforeprint", () => shownPlots(document).filter(plot => !states.has(plot)).forEach(draw));
addEventListener("resize", () => {
  [...states.keys()].filter(plot => plot.clientWidth && plot.layout.width !== plot.clientWidth).forEach(draw);
});

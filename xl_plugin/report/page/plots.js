// Plots, by Plotly. It reads markup in labels, so users' text goes into one only through `plotText`.

let plotlyLoading;

function loadPlotly() {
  plotlyLoading ??= unpack("plotly").then(async (source) => {
    document.head.append(html("script", {}, await source.text()));
    return window.Plotly;
  });
  return plotlyLoading;
}

const plotText = (text) => escapeText(text).replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** Fills the element. `onEvents` are Plotly's, and are set only when it is first drawn. */
async function drawPlot(element, traces, layout, options = {}, onEvents = {}) {
  const plotly = await loadPlotly();
  if (!element.isConnected) return;
  const isNew = !element.on;
  const drawing = plotly.react(
    element,
    traces,
    {
      width: element.clientWidth,
      height: element.clientHeight,
      font: { family: FIGURE_FONT, size: 12, color: COLOURS.muted },
      ...layout,
    },
    {
      displaylogo: false,
      modeBarButtons: [["resetScale2d", "toImage"]],
      toImageButtonOptions: { format: "svg", filename: "plot" },
      ...options,
    },
  );
  if (isNew) for (const [name, listener] of Object.entries(onEvents)) element.on(`plotly_${name}`, listener);
  await drawing;
}

const plotAxis = (title) => ({
  title: { text: plotText(title), standoff: 8 },
  gridcolor: COLOURS.line,
  linecolor: COLOURS.grey,
  zeroline: false,
  automargin: true,
});

function plot(traces, xTitle, yTitle, { xaxis, yaxis, ...layout } = {}) {
  if (!traces.some((trace) => trace.x.length)) return empty("Nothing to plot.");
  const element = html("div", { class: "plot", role: "img", "aria-label": `${yTitle} by ${xTitle}` });
  return onSize(element, () =>
    drawPlot(element, traces, {
      margin: { l: 48, r: 8, t: 28, b: 40 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
      barmode: "overlay",
      bargap: 0.08,
      hovermode: "x unified",
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      xaxis: { ...plotAxis(xTitle), showgrid: false, ...xaxis },
      yaxis: { ...plotAxis(yTitle), rangemode: "tozero", ...yaxis },
      ...layout,
    }),
  );
}

function forgetPlots(parent) {
  for (const element of parent.querySelectorAll(".js-plotly-plot")) window.Plotly.purge(element);
}

/** Counts in bins of a given width, as a trace of bars. */
function histogram(name, colour, values, width, weight = 1) {
  const counts = new Map();
  for (const value of values) counts.set(Math.floor(value / width), (counts.get(Math.floor(value / width)) ?? 0) + 1);
  const first = smallest([...counts.keys()]);
  const bins = range(counts.size && largest([...counts.keys()]) - first + 1).map((at) => first + at);
  return {
    type: "bar",
    name,
    marker: { color: colour },
    x: bins.map((bin) => (bin + 0.5) * width),
    y: bins.map((bin) => (counts.get(bin) ?? 0) * weight),
  };
}

const binWidth = (values) => roundStep(values.length ? largest(values) - smallest(values) : 1, 45);

/** The same counts as an outline, which hides no bars. */
const outline = ({ name, marker, x, y }, width) => ({
  type: "scatter",
  mode: "lines",
  name,
  line: { shape: "hvh", color: marker.color, width: 2 },
  x: x.length ? [x[0] - width, ...x, x.at(-1) + width] : [],
  y: [0, ...y, 0],
});

const verticalLine = (x) => ({
  type: "line",
  x0: x,
  x1: x,
  yref: "paper",
  y0: 0,
  y1: 1,
  line: { color: COLOURS.ink, width: 1, dash: "dash" },
});

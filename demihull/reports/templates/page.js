"use strict";

// Arrays arrive as base64 of little-endian numbers.
function revive(key, value) {
  if (value?.bdata === undefined) return value;
  const text = atob(value.bdata);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return value.dtype === "f8" ? new Float64Array(bytes.buffer) : new Int32Array(bytes.buffer);
}

const { figures, columns } = JSON.parse(document.getElementById("data").textContent, revive);
const speedMeasure = document.getElementById("speed-measure");
const scaled = ({ column, factor }) => columns[column].map((value) => value * factor);
const menuOf = (figure) => document.getElementById(`${figure.id}-menu`);

const AXIS = {
  automargin: true,
  gridcolor: "#e9eef3",
  zerolinecolor: "#b9c5d0",
  linecolor: "#b9c5d0",
  showline: true,
  ticks: "outside",
  ticklen: 3,
  tickcolor: "#b9c5d0",
  exponentformat: "power",
  minexponent: 5,
  hoverformat: ".4~r",
  title: { standoff: 8 },
};

function style(small) {
  return {
    font: { family: getComputedStyle(document.body).fontFamily, size: small ? 10 : 12, color: "#16283a" },
    margin: { l: 48, r: 12, t: 24, b: 40 },
    xaxis: AXIS,
    yaxis: AXIS,
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" },
    hoverlabel: { namelength: -1 },
    modebar: { bgcolor: "rgba(255, 255, 255, 0.85)", color: "#8795a3", activecolor: "#0072b2" },
  };
}

// Plotly's camera takes no account of the plot's shape, and would leave a slender hull tiny.
function fitScene(scene, plot) {
  const camera = { eye: { x: 4.4, y: -7.2, z: 1.4 }, projection: { type: "orthographic" } };
  const viewHeight = 2;
  const { x, y, z } = scene.aspectratio;
  const [width, height] = [0.86 * x + 0.52 * y, 0.09 * x + 0.14 * y + z];
  const scale = 0.84 * viewHeight * Math.min(plot.clientWidth / plot.clientHeight / width, 0.9 / height);
  Object.assign(scene, { camera, aspectratio: { x: x * scale, y: y * scale, z: z * scale } });
}

function draw(figure) {
  const plot = document.getElementById(figure.id);
  const view = figure.views[menuOf(figure)?.selectedIndex ?? 0];
  const layout = structuredClone(view.layout);
  let traces = view.traces.map((trace) => ({ ...trace }));
  if (figure.against_speed) {
    const measure = speedMeasure.selectedOptions[0];
    const x = scaled(measure.dataset);
    traces = traces.map((trace) => ({ ...trace, x, y: trace.y.column ? scaled(trace.y) : trace.y }));
    Object.assign(layout, { xaxis: { title: { text: measure.text } }, hovermode: "x unified" });
  }
  Object.assign(layout, {
    width: plot.clientWidth,
    height: plot.clientHeight,
    template: { layout: style(plot.clientWidth < 420) },
  });
  if (layout.scene) fitScene(layout.scene, plot);
  // On a touch screen, a finger on a flat plot should scroll the page.
  if (!layout.scene && matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
  // The buttons are listed, because Plotly's own set has one that uploads the plot.
  const buttons = layout.scene ? ["tableRotation", "pan3d", "resetCameraDefault3d"] : ["zoom2d", "pan2d", "resetScale2d"];
  return Plotly.react(plot, traces, layout, {
    modeBarButtons: [[...buttons, "toImage"]],
    toImageButtonOptions: { filename: figure.id, scale: 2 },
    displaylogo: false,
    scrollZoom: "gl3d",
    typesetMath: false,
  });
}

const drawAll = () => Promise.all(figures.map(draw));

function saveCsv() {
  const values = Object.values(columns);
  const rows = Array.from(values[0], (_, row) => values.map((column) => column[row]));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([[Object.keys(columns), ...rows].join("\n"), "\n"], { type: "text/csv" }));
  link.download = document.getElementById("save-csv").dataset.file ?? "resistance.csv";
  link.click();
}

function setPrinting(printing) {
  document.documentElement.classList.toggle("printing", printing);
  drawAll();
}

let drawnWidth = document.body.clientWidth;
function followWidth() {
  if (document.body.clientWidth === drawnWidth) return;
  drawnWidth = document.body.clientWidth;
  drawAll();
}

for (const figure of figures) menuOf(figure)?.addEventListener("change", () => draw(figure));
speedMeasure?.addEventListener("change", () => figures.filter((figure) => figure.against_speed).forEach(draw));
document.getElementById("save-csv")?.addEventListener("click", saveCsv);
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
new ResizeObserver(followWidth).observe(document.body);
drawAll().then(() => document.body.classList.add("drawn"));

// Draws the Altair charts. The Vega runtime is large, so only a page with a chart asks for it.
import { element, loadJson, number, versioned } from "./shared.js";

let runtime;
const drawings = new WeakMap();

function loadRuntime() {
  runtime ??= new Promise((resolve, reject) => {
    const src = versioned("assets/prefrank/vega.js");
    document.head.append(element("script", "", { src, onload: resolve, onerror: reject }));
  });
  return runtime;
}

async function render(container, drawing) {
  const { clientWidth: width, clientHeight: height } = container;
  // A hidden chart has no width. The observer calls again once it is shown.
  if (!width || width === drawing.width) return;
  drawing.width = width;
  const [specs] = await Promise.all([loadJson("assets/prefrank/charts.json"), loadRuntime()]);
  const rows = structuredClone(drawing.rows);
  const spec = { ...specs[drawing.chart], width, height, datasets: { rows } };
  drawing.view?.finalize();
  drawing.view = await window.vegaEmbed(container, spec, { actions: false, renderer: "svg", defaultStyle: false });
}

// One drawing at a time in each container. If the runtime cannot be had, the still picture stays.
const queue = (container, drawing) => (drawing.done = drawing.done.then(() => render(container, drawing)).catch(console.warn));
const sizes = new ResizeObserver((changes) => changes.forEach(({ target }) => queue(target, drawings.get(target))));

export function draw(container, chart, rows) {
  const drawing = Object.assign(drawings.get(container) ?? { done: Promise.resolve() }, { chart, rows, width: 0 });
  drawings.set(container, drawing);
  sizes.observe(container);
  queue(container, drawing);
}

function setUpHeatMap(box) {
  const byYear = JSON.parse(box.dataset.coefficients);
  const labels = JSON.parse(box.dataset.labels ?? "{}");
  const order = [...new Set(Object.values(byYear).flat().flatMap(([a, b]) => [a, b]))].sort();
  const select = box.querySelector("select");
  const cell = (a, b, value) => {
    const [row, column] = [labels[a] ?? a, labels[b] ?? b];
    const label = `${row} · ${column}: ${number(value, { minimumFractionDigits: 3 })}`;
    return { row, column, down: order.indexOf(a), across: order.indexOf(b), value, label };
  };
  const show = () => {
    const rows = byYear[select.value].flatMap(([a, b, value]) => [cell(a, b, value), cell(b, a, value)]);
    draw(box.querySelector(".pr-chart"), "agreement", rows);
  };
  select.addEventListener("change", show);
  show();
}

export function setUpCharts(content) {
  for (const container of content.querySelectorAll("[data-chart]")) {
    const heatMap = container.closest(".pr-heat-map");
    if (heatMap) setUpHeatMap(heatMap);
    else draw(container, container.dataset.chart, JSON.parse(container.dataset.rows));
  }
}

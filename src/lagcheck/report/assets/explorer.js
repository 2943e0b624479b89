// The figure with a slider. Its runs were solved when the site was built; this only draws them.
"use strict";

const lagcheck = (() => {
  const plotlySource = new URL("plotly.min.js", document.currentScript.src);
  const EQUILIBRIUM = "#0072b2", ORBIT = "#d55e00", GREY = "#555", INK = "#111";
  const DASHES = ["dot", "dashdot", "dash"];
  const LABEL_ROW = 0.1; // of the plot's height
  const OPTIONS = { staticPlot: true, responsive: true };
  const datasets = new Map();
  let plotly;

  const load = (src) =>
    new Promise((onload, onerror) =>
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror })),
    );

  function rangeOf(series) {
    let lo = 0, hi = 0;
    for (const value of series.flat()) [lo, hi] = [Math.min(lo, value), Math.max(hi, value)];
    return [lo - 0.04 * (hi - lo), hi + 0.04 * (hi - lo)];
  }

  function layout(x, y, more = {}) {
    const axis = { showgrid: false, zeroline: false, showline: true, ticks: "outside", automargin: true };
    return {
      font: { family: getComputedStyle(document.documentElement).getPropertyValue("--sans"), size: 13, color: INK },
      margin: { l: 56, r: 16, t: 36, b: 44 },
      showlegend: true,
      legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom", font: { size: 12 } },
      xaxis: { ...axis, title: { text: x.text, standoff: 4 }, range: x.range },
      yaxis: { ...axis, title: { text: y.text, standoff: 6 }, range: y.range, domain: y.domain },
      ...more,
    };
  }

  function branchTraces(data) {
    const named = new Set();
    return data.branches.map(({ stable, orbit, x, y }) => {
      const name = `${stable ? "stable" : "unstable"} ${orbit ? "cycle" : data.discrete ? "fixed point" : "equilibrium"}`;
      const line = { color: orbit ? ORBIT : EQUILIBRIUM, dash: stable ? "solid" : "dash", width: stable ? 2.5 : 1.5 };
      return { x, y, name, line, mode: "lines", showlegend: !named.has(name) && !!named.add(name) };
    });
  }

  const iterateTraces = ({ iterates }) =>
    iterates ? [{ ...iterates, mode: "markers", showlegend: false, marker: { color: GREY, size: 1.6 } }] : [];

  const isCutShort = ({ until }, { t }) => t.at(-1) - t[0] < 0.985 * (until - t[0]);

  function thresholdMarks(data) {
    const middle = data.thresholds.reduce((sum, { value }) => sum + value, 0) / data.thresholds.length;
    const share = (value) => (value - data.values[0]) / (data.values.at(-1) - data.values[0]);
    // Labels face away from each other, unless the plot's edge would cut them off.
    const facesLeft = (value) =>
      value === middle || Math.abs(share(value) - 0.5) > 0.25 ? share(value) > 0.5 : value < middle;
    // The labels have rows of their own above the curves. One that faces another's line is higher.
    const rows = data.thresholds.map(({ value }, k) => data.thresholds.filter((other, j) =>
      facesLeft(other.value) === facesLeft(value) &&
      (other.value === value ? j < k : other.value < value === facesLeft(value))).length);
    const top = 1 - LABEL_ROW * (1 + Math.max(-1, ...rows));
    return {
      top,
      shapes: data.thresholds.map(({ value }, k) => ({
        type: "line", x0: value, x1: value, yref: "paper", y0: 0, y1: top + LABEL_ROW * (rows[k] + 0.8),
        line: { color: GREY, dash: DASHES[k % DASHES.length], width: 1.3 },
      })),
      annotations: data.thresholds.map(({ name, value }, k) => ({
        x: value, yref: "paper", y: top + LABEL_ROW * rows[k], yanchor: "bottom", showarrow: false, text: name,
        xanchor: facesLeft(value) ? "right" : "left",
        font: { size: 12, color: GREY },
      })),
    };
  }

  // The mark spans the late part of the run, which is what the diagram foretells.
  function mark(value, run) {
    const late = run.states[0].slice(Math.floor(0.85 * run.t.length));
    return {
      x: [value, value], y: [Math.min(...late), Math.max(...late)], name: "end of this run",
      mode: "lines+markers", cliponaxis: false, line: { color: INK, width: 1.5 }, marker: { color: INK, size: 9 },
    };
  }

  function painter(figure, data) {
    const plots = Object.assign(document.createElement("div"), { className: "plots", ariaHidden: "true" });
    const [diagram, course] = [0, 1].map(() => plots.appendChild(document.createElement("div")));
    figure.querySelector(".frame").append(plots);
    const branches = [...iterateTraces(data), ...branchTraces(data)];
    // A run that fails ends early, and may be far too large to share the others' scale.
    const whole = data.runs.filter((run) => !isCutShort(data, run));
    const scaled = whole.length ? whole : data.runs;
    const heights = rangeOf(scaled.map((run) => mark(0, run).y).concat(
      data.branches.filter((branch) => branch.stable).map((branch) => branch.y)));
    const { top, ...marks } = thresholdMarks(data);
    const diagramLayout = layout(
      { text: data.parameter, range: [data.values[0], data.values.at(-1)] },
      { text: data.states[0].name, range: heights, domain: [0, top] },
      marks,
    );
    const sizes = rangeOf(scaled.flatMap((run) => run.states));
    const courseLayout = layout({ text: "time <i>t</i>" }, { text: "size", range: sizes });
    return (stop) => {
      const run = data.runs[stop];
      const curves = data.states.map(({ name, colour }, k) => (
        { x: run.t, y: run.states[k], name, mode: data.discrete ? "markers" : "lines",
          marker: { color: colour, size: 4 }, line: { color: colour, width: 1.6, simplify: false } }));
      Plotly.react(diagram, [...branches, mark(data.values[stop], run)], diagramLayout, OPTIONS);
      const title = { ...courseLayout.xaxis.title, text: `time <i>t</i>${isCutShort(data, run) ? ", until the run fails" : ""}` };
      Plotly.react(course, curves, { ...courseLayout, xaxis: { ...courseLayout.xaxis, title } }, OPTIONS);
    };
  }

  async function start(figure) {
    plotly ??= load(plotlySource);
    await Promise.all([plotly, load(figure.dataset.source)]);
    const data = datasets.get(figure.id), paint = painter(figure, data);
    const slider = figure.querySelector("input");
    const update = () => {
      const value = String(data.values[slider.valueAsNumber]);
      figure.querySelector("output").value = slider.ariaValueText = value;
      paint(slider.valueAsNumber);
    };
    slider.addEventListener("input", update);
    update();
  }

  for (const figure of document.querySelectorAll(".explorer")) {
    const controls = figure.querySelector(".controls"), slider = figure.querySelector("input");
    let started;
    // If a script cannot be had, the picture is still there.
    const begin = () => (started ??= start(figure).catch(() => (controls.hidden = true)));
    controls.hidden = false;
    figure.classList.add("scripted");
    controls.addEventListener("input", begin);
    for (const button of controls.querySelectorAll("button")) {
      button.addEventListener("click", () => {
        slider.value = button.value;
        slider.dispatchEvent(new Event("input", { bubbles: true }));
      });
    }
    new IntersectionObserver((seen) => seen.some((entry) => entry.isIntersecting) && begin(), {
      rootMargin: "300px",
    }).observe(figure);
  }

  return { explore: (name, data) => datasets.set(name, data) };
})();

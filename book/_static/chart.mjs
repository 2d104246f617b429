// What the front picture and the explorers share: a chart in SVG, and a labelled slider.
// All colours are in pictures.css. The extension is .mjs only because Jupyter Book adds every
// .js file to every page.
window.eoq = (() => {
  const MARGIN = { top: 10, right: 12, bottom: 40 }; // pixels; the left one fits its numbers
  const DIGIT_WIDTH = 8.5;

  function number(value, places = 0) {
    const digits = { minimumFractionDigits: places, maximumFractionDigits: places };
    return value.toLocaleString("en", digits);
  }

  /** At most `most` steps of 1, 2 or 5 times a power of ten, each with its label. */
  function ticks([low, high], most, leastStep = 0) {
    const rough = Math.max((high - low) / Math.max(most, 2), leastStep);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((times) => times * power >= rough);
    const places = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
    const found = [];
    for (let i = Math.ceil(low / step); i <= high / step + 1e-9; i++) {
      const value = i * step || 0; // never minus zero
      found.push({ value, label: number(value, places).replace("-", "−") });
    }
    return found;
  }

  function scale([low, high], from, to) {
    return (value) => Number((from + ((value - low) / (high - low)) * (to - from)).toFixed(1));
  }

  /** Functions that each give one mark as SVG, from a CSS class and the chart's own units. */
  function pens(x, y) {
    const joined = (points) => points.map(([a, b]) => `${x(a)},${y(b)}`).join(" ");
    return {
      line: (kind, points) => `<polyline class="eoq-line ${kind}" points="${joined(points)}"/>`,
      area: (kind, points) => `<polygon class="eoq-area ${kind}" points="${joined(points)}"/>`,
      dot: (kind, [a, b]) => `<circle class="eoq-dot ${kind}" cx="${x(a)}" cy="${y(b)}" r="4.5"/>`,
      cross: (kind, [a, b]) =>
        `<path class="eoq-line ${kind}" d="M${x(a)},${y(b)} m-5,-5 l10,10 m0,-10 l-10,10"/>`,
      words: (kind, [a, b], text) => `<text class="${kind}" x="${x(a)}" y="${y(b)}">${text}</text>`,
    };
  }

  function draw(box, { xRange, yRange, wholeX, marks }) {
    const { clientWidth: width, clientHeight: height } = box;
    if (!width) return; // it is hidden, as it is in print
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    const yTicks = ticks(yRange, (bottom - MARGIN.top) / 24);
    const left = 8 + DIGIT_WIDTH * Math.max(4, ...yTicks.map(({ label }) => label.length));
    const xTicks = ticks(xRange, (right - left) / 45, wholeX ? 1 : 0);
    const [x, y] = [scale(xRange, left, right), scale(yRange, bottom, MARGIN.top)];
    const axes = [
      ...yTicks.map(
        ({ value, label }) => `<path class="eoq-grid" d="M${left},${y(value)} H${right}"/>
          <text class="eoq-y" x="${left - 6}" y="${y(value)}">${label}</text>`,
      ),
      ...xTicks.map(
        ({ value, label }) => `<path class="eoq-grid" d="M${x(value)},${bottom} v5"/>
          <text class="eoq-x" x="${x(value)}" y="${bottom + 18}">${label}</text>`,
      ),
      `<text class="eoq-axis" x="${(left + right) / 2}" y="${height - 4}">${box.dataset.x}</text>`,
    ];
    box.innerHTML = `<svg aria-hidden="true">${[...axes, ...marks(pens(x, y))].join("")}</svg>`;
  }

  /** A function that draws in `box`. Drawing is in pixels, so text keeps its size on a phone. */
  function chart(box) {
    let shown;
    new ResizeObserver(() => shown && draw(box, shown)).observe(box);
    return (next) => draw(box, (shown = next));
  }

  /** Put a slider's setting into words, beside it and for a screen reader. */
  function label(slider, text) {
    slider.parentElement.querySelector("output").textContent = text;
    slider.setAttribute("aria-valuetext", text);
  }

  return { chart, label, number };
})();

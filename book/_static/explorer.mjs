// Shows the case that the reader picks, from those in tools/site/cases.py. No model is evaluated.
// Each slider's cases are in a script of their own, since a page opened from a file cannot fetch.
eoq.cases = {};

document.querySelectorAll(".eoq-explorer").forEach((explorer) => {
  const { key, stops, first } = JSON.parse(explorer.querySelector("script").textContent);
  const select = explorer.querySelector("select");
  const sentence = explorer.querySelector(".eoq-sentence");
  const [setting, yourN, yourK] = explorer.querySelectorAll("input");
  const [drawStock, drawLosses] = [...explorer.querySelectorAll(".eoq-chart")].map(eoq.chart);
  const file = () => `${key}-${select.selectedIndex}`;
  const cases = () => eoq.cases[file()]; // undefined until they are loaded
  const current = () => cases()?.[setting.value];
  const base = () => cases()[stops[select.selectedIndex].base];
  let [wantedN, wantedK] = first;

  /** The least and greatest of one coordinate, with a margin of some share of their gap. */
  function range(points, axis, margin = 0) {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const room = margin * (high - low || 1);
    return [low - room, high + room];
  }

  /** Undo `_packed` in cases.py: three running sums reverse its three differences. */
  function lossAt(n, [partsInOne, differences]) {
    let parts = differences;
    for (let round = 0; round < 3; round++) {
      let sum = 0;
      parts = parts.map((difference) => (sum += difference));
    }
    return parts[n - 1] / partsInOne;
  }

  function showCase() {
    eoq.label(setting, stops[select.selectedIndex].labels[setting.value]);
    const shown = current();
    explorer.classList.toggle("eoq-waiting", !shown);
    if (!shown) return;
    const rows = explorer.querySelectorAll("tbody tr");
    [base(), shown].forEach(({ numbers }, row) =>
      numbers.forEach((number, i) => (rows[row].cells[i + 1].textContent = number)),
    );
    const [before, after] = [base().stock, shown.stock];
    drawStock({
      xRange: range([...before, ...after], 0),
      yRange: range([...before, ...after], 1, 0.04),
      marks: ({ line }) => [line("eoq-base", before), line("eoq-changed", after)],
    });
    showPolicy();
  }

  function showPolicy() {
    if (!current()) return;
    const [before, after] = [base(), current()];
    const { shares, losses, optimum } = after;
    const [, differences] = losses[0];
    const most = differences.length; // one for each n
    const n = Math.min(wantedN, most);
    const gaps = shares.map((share) => Math.abs(share - wantedK));
    const nearest = gaps.indexOf(Math.min(...gaps));
    Object.assign(yourN, { max: most, value: n });
    Object.assign(yourK, { max: shares.length - 1, value: nearest });
    eoq.label(yourN, n);
    const alike = shares.filter((share) => share.toFixed(3) === shares[nearest].toFixed(3));
    eoq.label(yourK, shares[nearest].toFixed(alike.length > 1 ? 5 : 3));

    const loss = lossAt(n, losses[nearest]);
    const amount = eoq.number(loss, loss < 100 ? 2 : 0);
    const percent = eoq.number((100 * loss) / Math.abs(optimum.value), 2);
    sentence.textContent = `Your policy loses ${amount} against the best, or ${percent}%.`;

    const points = [...before.curve, ...after.curve, [n, loss]];
    drawLosses({
      xRange: range(points, 0, 0.04),
      yRange: range(points, 1, 0.05),
      wholeX: true,
      marks: ({ line, dot, cross }) => [
        line("eoq-base", before.curve),
        dot("eoq-base", [before.optimum.n, 0]),
        line("eoq-changed", after.curve),
        dot("eoq-changed", [optimum.n, 0]),
        cross("eoq-yours", [n, loss]),
      ],
    });
  }

  function load() {
    if (cases()) return;
    sentence.textContent = "Loading…";
    const script = document.createElement("script");
    script.src = `../_static/explorer/${file()}.js`;
    script.onload = showCase;
    script.onerror = () => {
      if (!cases()) sentence.textContent = "The numbers for this parameter did not load.";
    };
    document.head.append(script);
  }

  function pickParameter() {
    const { labels, base } = stops[select.selectedIndex];
    Object.assign(setting, { max: labels.length - 1, value: base });
    showCase();
  }

  function setPolicy(n, k) {
    [wantedN, wantedK] = [n, k];
    showPolicy();
  }

  select.addEventListener("change", pickParameter);
  select.addEventListener("change", load);
  setting.addEventListener("input", showCase);
  yourN.addEventListener("input", () => setPolicy(yourN.valueAsNumber, wantedK));
  yourK.addEventListener("input", () => {
    if (current()) setPolicy(wantedN, current().shares[yourK.value]);
  });
  explorer.querySelector("button").addEventListener("click", () => {
    if (current()) setPolicy(current().optimum.n, current().optimum.k);
  });

  const loadIfNear = (sightings) => sightings.some((one) => one.isIntersecting) && load();
  new IntersectionObserver(loadIfNear, { rootMargin: "600px" }).observe(explorer);
  explorer.classList.add("eoq-ready");
  pickParameter();
});

// Shows the precomputed case that the reader picks. No model is evaluated here.
// The extension is .mjs only because Jupyter Book adds every .js file to every page.
window.eoqLosses = []; // by slider, case, n and k; each slider's script fills in its own

document.querySelectorAll(".eoq-explorer").forEach(async (explorer) => {
  const { cases, charts, first, folder } = JSON.parse(explorer.querySelector("script").textContent);
  const select = explorer.querySelector("select");
  const slider = (name) => explorer.querySelector(`input[name=${name}]`);
  const current = () => cases[select.value][slider("value").value];
  let [wantedN, wantedK] = first;
  explorer.classList.add("eoq-ready");

  const panels = explorer.querySelectorAll(".eoq-charts > div");
  const documents = [];
  for (const [i, chart] of charts.entries()) {
    const views = await Bokeh.embed.embed_item(chart, panels[i].id);
    documents.push(views.roots[0].model.document);
  }

  function draw(name, data) {
    for (const doc of documents) {
      const source = doc.get_model_by_name(name);
      if (source) source.data = data;
    }
  }

  function label(name, text) {
    explorer.querySelector(`output[name=${name}]`).textContent = text;
    slider(name).setAttribute("aria-valuetext", text);
  }

  function showCase() {
    const shown = current();
    for (const kind of ["stock", "curve", "best"]) draw(`changed ${kind}`, shown[kind]);
    label("value", shown.label);
    const cells = explorer.querySelectorAll("tbody tr:last-child td");
    shown.numbers.forEach((number, i) => (cells[i + 1].textContent = number));
    showPolicy();
  }

  function showPolicy() {
    const { most, shares, optimum } = current();
    const n = Math.min(wantedN, most);
    const gaps = shares.map((share) => Math.abs(share - wantedK));
    const column = gaps.indexOf(Math.min(...gaps));
    Object.assign(slider("n"), { max: most, value: n });
    Object.assign(slider("k"), { max: shares.length - 1, value: column });
    label("n", n);
    label("k", shares[column].toFixed(3));

    const loss = eoqLosses[select.selectedIndex]?.[slider("value").value][n - 1][column];
    const sentence = explorer.querySelector(".eoq-loss");
    draw("yours", loss === undefined ? { x: [], y: [] } : { x: [n], y: [loss] });
    if (loss === undefined) {
      sentence.textContent = "Loading…";
      return;
    }
    const places = loss < 100 ? 2 : 0;
    const digits = { minimumFractionDigits: places, maximumFractionDigits: places };
    const amount = loss.toLocaleString("en", digits);
    const percent = ((100 * loss) / Math.abs(optimum.value)).toFixed(2);
    sentence.textContent = `Your policy loses ${amount} against the best, or ${percent}%.`;
  }

  function pickParameter() {
    slider("value").max = cases[select.value].length - 1;
    slider("value").value = cases[select.value].findIndex((one) => one.is_base);
    showCase();
    if (!eoqLosses[select.selectedIndex]) {
      const script = document.createElement("script");
      script.src = `${folder}-${select.selectedIndex}.js`;
      script.onload = showPolicy;
      script.onerror = () => {
        explorer.querySelector(".eoq-loss").textContent = "The table of losses did not load.";
      };
      document.head.append(script);
    }
  }

  function setPolicy(n, k) {
    [wantedN, wantedK] = [n, k];
    showPolicy();
  }

  select.addEventListener("change", pickParameter);
  slider("value").addEventListener("input", showCase);
  slider("n").addEventListener("input", () => setPolicy(Number(slider("n").value), wantedK));
  slider("k").addEventListener("input", () =>
    setPolicy(wantedN, current().shares[slider("k").value]),
  );
  explorer
    .querySelector("button")
    .addEventListener("click", () => setPolicy(current().optimum.n, current().optimum.k));
  pickParameter();
});

// Shows the precomputed case that the reader picks. No model is evaluated here.
// The extension is .mjs only because Jupyter Book adds every .js file to every page.
document.querySelectorAll(".eoq-explorer").forEach(async (explorer) => {
  const { cases, charts } = JSON.parse(explorer.querySelector("script").textContent);
  const [select, slider, output] = ["select", "input", "output"].map((tag) =>
    explorer.querySelector(tag),
  );
  explorer.classList.add("eoq-ready");

  const panels = explorer.querySelectorAll(".eoq-charts > div");
  const documents = [];
  for (const [i, chart] of charts.entries()) {
    const views = await Bokeh.embed.embed_item(chart, panels[i].id);
    documents.push(views.roots[0].model.document);
  }

  function show() {
    const shown = cases[select.value][slider.value];
    for (const kind of ["stock", "curve", "best"]) {
      for (const doc of documents) {
        const source = doc.get_model_by_name(`changed ${kind}`);
        if (source) source.data = shown[kind];
      }
    }
    output.textContent = shown.label;
    slider.setAttribute("aria-valuetext", shown.label);
    const cells = explorer.querySelectorAll("tbody tr:last-child td");
    shown.numbers.forEach((number, i) => (cells[i + 1].textContent = number));
  }

  function reset() {
    slider.max = cases[select.value].length - 1;
    slider.value = cases[select.value].findIndex((one) => one.step === 0);
    show();
  }

  select.addEventListener("change", reset);
  slider.addEventListener("input", show);
  reset();
});

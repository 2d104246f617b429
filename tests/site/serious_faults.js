// The serious and critical faults that axe-core finds on this page, in either theme.
async () => {
  // Contrast is slow to measure, so of all the texts that look alike axe is given only the first.
  const look = (e, keys) => keys.map((key) => getComputedStyle(e)[key]).join();
  const behind = (e) => (e ? [...behind(e.parentElement), look(e, ["background", "opacity"])] : []);
  const samples = new Map();
  for (const e of document.body.querySelectorAll(":not(mjx-container *)")) {
    const text = [...e.childNodes].map((node) => (node instanceof Text ? node.data : "")).join("");
    if (!/\w\w/.test(text) || !e.checkVisibility({ visibilityProperty: true })) continue;
    const key = [e.tagName, e.className, look(e, ["color", "font"]), ...new Set(behind(e))].join();
    if (!samples.has(key)) samples.set(key, e);
  }
  for (const e of samples.values()) e.dataset.sample = "";
  axe.configure({ rules: [{ id: "color-contrast", selector: "[data-sample]" }] });

  const found = [];
  const check = async (theme, context, options) => {
    document.documentElement.dataset.theme = theme;
    const quick = { preload: false, resultTypes: ["violations"], selectors: false };
    const { violations } = await axe.run(context, { ...options, ...quick });
    for (const { id, nodes } of violations)
      for (const { impact, html, failureSummary } of nodes)
        if (["serious", "critical"].includes(impact))
          found.push(`${theme}, ${id}: ${html.slice(0, 150)} ${failureSummary}`);
  };

  // Only colours differ between the themes. MathJax's drawings are hidden from screen readers.
  const rules = {
    "label-content-name-mismatch": { enabled: true },
    region: { enabled: false }, // slow, and never serious
  };
  await check("dark", [...samples.values()], { runOnly: ["color-contrast", "link-in-text-block"] });
  await check("light", { exclude: ["mjx-math"] }, { rules });
  return found;
}

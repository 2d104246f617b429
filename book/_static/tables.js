// Marks each table that is wider than the screen, so that the style sheet can say so.
addEventListener("DOMContentLoaded", () => {
  const boxes = ".eoq-table, .pst-scrollable-table-container";
  const watcher = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      const box = target.closest(boxes);
      requestAnimationFrame(() => box.classList.toggle("eoq-wide", box.scrollWidth > box.clientWidth));
    }
  });
  document.querySelectorAll(`${boxes}, :is(${boxes}) table`).forEach((e) => watcher.observe(e));
});

// Lets a parameter's name or unit break after an underscore or a slash, so that its table fits a phone.
addEventListener("DOMContentLoaded", () => {
  for (const cell of document.querySelectorAll(".eoq-table td, .eoq-table td code")) {
    if (/^[\w/]+$/.test(cell.innerHTML)) cell.innerHTML = cell.innerHTML.replace(/[_/]/g, "$&<wbr>");
  }
});

// Puts one switch in place of the folding boxes that hold the readings of a paper's tables.
addEventListener("DOMContentLoaded", () => {
  for (const tables of document.querySelectorAll(".eoq-compare")) {
    const readings = [...tables.querySelectorAll(".eoq-reading")];
    const group = Object.assign(document.createElement("div"), { className: "eoq-switch" });
    group.setAttribute("role", "group");
    group.setAttribute("aria-label", "Which numbers to show");

    const show = (chosen) =>
      readings.forEach((reading, i) => {
        reading.open = true; // so that they all print
        reading.classList.toggle("eoq-other", reading !== chosen);
        group.children[i].setAttribute("aria-pressed", reading === chosen);
      });

    for (const reading of readings) {
      const button = Object.assign(document.createElement("button"), { type: "button" });
      button.textContent = reading.querySelector("summary").textContent;
      button.addEventListener("click", () => show(reading));
      group.append(button);
    }
    tables.prepend(group);
    show(readings[0]);
  }
});

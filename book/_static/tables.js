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
    const parts = (selector) => readings.map((reading) => [...reading.querySelectorAll(selector)]);

    const show = (chosen) => {
      const scrolled = [...tables.querySelectorAll(".eoq-reading:not(.eoq-other) .eoq-table")];
      chosen.querySelectorAll(".eoq-table").forEach((box, i) => (box.scrollLeft = scrolled[i].scrollLeft));
      readings.forEach((reading, i) => {
        reading.open = true; // so that they all print
        reading.classList.toggle("eoq-other", reading !== chosen);
        group.children[i].setAttribute("aria-pressed", reading === chosen);
      });
    };

    // Gives a column, a row or a key the same size in every reading, so that no number moves.
    const equalise = (selector, size) => {
      const found = parts(selector);
      found.flat().forEach((part) => part.style.removeProperty(`--${size}`));
      const sizes = found[0].map((_, i) => found.map((all) => all[i].getBoundingClientRect()[size]));
      for (const all of found) all.forEach((part, i) => part.style.setProperty(`--${size}`, `${Math.max(...sizes[i])}px`));
    };
    const align = () => {
      equalise("thead tr > *", "width");
      equalise("tr", "height");
      equalise("summary + .eoq-key", "height");
    };

    for (const reading of readings) {
      const button = Object.assign(document.createElement("button"), { type: "button" });
      button.textContent = reading.querySelector("summary").textContent;
      button.addEventListener("click", () => show(reading));
      group.append(button);
    }
    tables.prepend(group);
    show(readings[0]);
    align();
    document.fonts.addEventListener("loadingdone", align);
    let width = innerWidth; // a phone's height changes whenever its address bar slides away
    addEventListener("resize", () => width !== innerWidth && ((width = innerWidth), align()));
    addEventListener("hashchange", () => readings[0].querySelector(":target") && show(readings[0]));
  }
});

// Brings a number that a link leads to into view, once fonts and formulas have stopped moving it.
const goToNumber = async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  const number = document.querySelector(".eoq-marked:target");
  number?.scrollIntoView({ block: "center", inline: "nearest", behavior: "instant" });
  number?.focus({ preventScroll: true });
};
addEventListener("load", goToNumber);
addEventListener("hashchange", goToNumber);

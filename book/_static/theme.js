// Paper is white and cannot be unfolded, so print in the light theme, with everything open.
// Folded code is plumbing, and is printed only if the reader has opened it.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const theme = dataset.theme;
  const folded = document.querySelectorAll("article details:not([open], .hide)");
  dataset.theme = "light";
  folded.forEach((details) => (details.open = true));
  const restore = () => {
    dataset.theme = theme;
    folded.forEach((details) => (details.open = false));
  };
  addEventListener("afterprint", restore, { once: true });
});

// Marks each table or block of code that is wider than the screen, so that the style sheet can say so.
addEventListener("DOMContentLoaded", () => {
  const boxes = ".eoq-table, .pst-scrollable-table-container, article .highlight > pre";
  const mark = (box) => {
    const frame = box.matches("pre") ? box.parentElement : box;
    frame.classList.toggle("eoq-wide", box.scrollWidth > box.clientWidth);
  };
  const watcher = new ResizeObserver((changes) => {
    for (const { target } of changes) requestAnimationFrame(() => mark(target.closest(boxes)));
  });
  document.querySelectorAll(`${boxes}, :is(${boxes}) table`).forEach((e) => watcher.observe(e));
  document.fonts.addEventListener("loadingdone", () => document.querySelectorAll(boxes).forEach(mark));
});

// On a phone each list of contents is a drawer, which would go on covering the heading that is chosen.
addEventListener("click", ({ target }) => {
  if (!target.closest(":is(.bd-sidebar-secondary, .bd-sidebar-primary) a")) return;
  document.querySelector("#pst-secondary-sidebar-checkbox").checked = false;
  if (getComputedStyle(document.querySelector(".bd-sidebar-primary")).position === "fixed") {
    document.querySelector("#pst-primary-sidebar-checkbox").checked = false;
  }
});

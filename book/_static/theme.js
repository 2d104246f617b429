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

// Search cuts its snippets from a page's HTML, where mathematics is still LaTeX.
addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const parse = (html) => new DOMParser().parseFromString(html, "text/html");
  const letter = (command, name) => parse(`&${name};`).body.textContent.match(/^.$/)?.[0] ?? command;
  const plain = (latex) => {
    const text = latex.slice(2, -2).replace(/\\([A-Za-z]+)/g, letter); // \theta is &theta;
    return /[\\{}^_]/.test(text) ? "…" : text;
  };
  const textOf = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const article = parse(html).querySelector("article");
    article.querySelectorAll(".math").forEach((math) => math.replaceWith(plain(math.textContent.trim())));
    return textOf(`<div role="main">${article.innerHTML}</div>`, anchor);
  };
});

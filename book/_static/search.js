// Changes to Sphinx's search. tools/site/search.py supplies LESSONS, from the glossary.
// The listener is the document's, so that it runs before Sphinx's own starts the search.
document.addEventListener("DOMContentLoaded", () => {
  const stemmer = new Stemmer();
  const words = (text) => splitQuery(text.toLowerCase());
  const query = new URLSearchParams(location.search).get("q") ?? "";

  // A term of the glossary is found whatever its capitals, hyphens and ending.
  const key = (text) => stemmer.stemWord(words(text).join("").replace(/(.)models?$/, "$1"));
  const terms = Object.keys(LESSONS).filter((term) => key(term) === key(query));
  const term = terms.find((one) => one.toLowerCase() === query.trim().toLowerCase()) ?? terms[0];

  // Its lesson goes first. Sphinx shows its list of results from the end.
  const search = Search._performSearch;
  Search._performSearch = (...parsed) => {
    const results = search(...parsed);
    if (!term) return results;
    const { docnames, titles, alltitles } = Search._index;
    const [page, anchor] = [`book/${LESSONS[term][0]}`, LESSONS[term][1]];
    const file = docnames.indexOf(page);
    const isLesson = ([number, id]) => number === file && id === anchor;
    const section = Object.keys(alltitles).find((title) => alltitles[title].some(isLesson));
    const title = section ? `${titles[file]} > ${section}` : titles[file];
    return [...results.filter(([name]) => name !== page), [page, title, `#${anchor}`, null, 100, ""]];
  };

  // Excerpts are cut from a page's HTML, where mathematics is still LaTeX.
  const parse = (html) => new DOMParser().parseFromString(html, "text/html");
  const letter = (command, name) => parse(`&${name};`).body.textContent.match(/^.$/)?.[0] ?? command;
  const plain = (latex) => {
    const text = latex.slice(2, -2).replace(/\\([A-Za-z]+)/g, letter); // \theta is &theta;
    return /[\\{}^_]/.test(text) ? "…" : text;
  };

  // An excerpt shows the whole phrase if the page has it, and else one of its words. Sphinx's own
  // looks for the last word's stem, such as "inventori", which the text may not contain.
  const stem = (word) => {
    const stemmed = stemmer.stemWord(word);
    return word.startsWith(stemmed) ? stemmed : stemmed.slice(0, -1);
  };
  const phrase = (parts) => parts.join("\\p{L}*[^\\p{L}]+");
  const wanted = words(term ?? query);
  const patterns = [phrase(wanted), phrase(wanted.map(stem)), ...wanted.map(stem)];

  Search.makeSearchSummary = (html, _, anchor) => {
    const article = parse(html).querySelector("article");
    article.querySelectorAll(".headerlink, script, style").forEach((part) => part.remove());
    article.querySelectorAll("th, td, caption").forEach((cell) => cell.append(" "));
    article.querySelectorAll(".math").forEach((math) => math.replaceWith(plain(math.textContent.trim())));
    const section = article.ownerDocument.getElementById(anchor.slice(1)) ?? article;
    section.querySelector(":scope > :is(h1, h2, h3), :scope > section > h1")?.remove(); // the result's title
    const text = section.textContent.replace(/\s+/g, " ").trim();
    const at = patterns.map((pattern) => text.search(new RegExp(pattern, "iu"))).find((i) => i >= 0) ?? 0;
    const start = at > 100 ? text.indexOf(" ", at - 100) + 1 : 0;
    const end = text.indexOf(" ", start + 240);
    const textContent = (start ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
    return Object.assign(document.createElement("p"), { className: "context", textContent });
  };
});

// Respell a query that holds a name, such as "proof of Thm 8" or "(57)", as names.py lists that name.
// This runs before Sphinx reads the query from the address.
function nameIn(query) {
  const ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"];
  const roman = (number) => ROMAN[number - 1] ?? number.toUpperCase();
  const equation = (number) => `Equation (${number})`;
  const numbered = (kind) => (number) => `${kind} ${number.toUpperCase()}`;
  const named = (kinds, { source }) => `\\b(?:${kinds})\\.? ?${source}`;
  // Each way to write a name, and the name that it makes. Before another word, "a" is an article.
  const SPELLINGS = [
    [named("equations?|eqn|eqs?|formula", /\(? ?(\d+)/), equation],
    [/(?:^|(?<= )(?=\())\(? ?(\d+) ?(?:\)|[.,:;]?$)/.source, equation],
    [named("figures?|fig", /(\d+(?:\.\d+)?)/), numbered("Figure")],
    [named("table|tab", /(\d+|\b[ivx]+)/), (number) => `Table ${roman(number)}`],
    [
      `(?:\\b(?:section|sect|sec)|§)${/\.? ?(\d|\b[ivx]+)(?:[-–. ]?(?!a \w)([a-f]))?/.source}`,
      (number, part) => `Section ${roman(number)}${part ? `-${part.toUpperCase()}` : ""}`,
    ],
    ...Object.entries({
      Theorem: "thm|th", Proposition: "prop", Lemma: "lem", Corollary: "cor", Remark: "rem", Algorithm: "alg", Chapter: "chap|ch",
    }).map(([kind, short]) => [named(`${kind}s?|${short}`, /(\d+(?:\.\d+)?|\b(?<=[ .])(?!a \w)[a-z])/), numbered(kind)]),
  ];
  const found = SPELLINGS.map(([source, spell]) => [query.match(new RegExp(`${source}(?!\\.?\\w)`, "i")), spell]).filter(([match]) => match);
  const [first, spell] = found.sort(([x], [y]) => x.index - y.index)[0] ?? [];
  return first ? spell(...first.slice(1)) : null;
}

(() => {
  const address = new URL(location);
  // Sphinx has no search for a phrase, and would look for the quotation marks in titles and names.
  const query = (address.searchParams.get("q") ?? "").replace(/[\s~"“”„]+/g, " ").replace(/^[ '‘]+|[ '’]+$/g, "");
  const name = nameIn(query);
  if (query) {
    address.searchParams.set("q", name ?? query);
    history.replaceState(null, "", address);
  }

  const results = document.getElementById("search-results");
  // For a name that the book lacks, Sphinx would list every page that has the word "theorem".
  function denyUnknownName() {
    if (!name || !Search.hasIndex() || results.hidden || name.toLowerCase() in Search._index.indexentries) return;
    results.hidden = true;
    const concordance = Object.assign(document.createElement("a"), { href: "chapters/concordance.html", textContent: "From the paper to the book" });
    const notice = Object.assign(document.createElement("p"), { id: "no-such-name", role: "status" });
    notice.append(`The book has no ${name}. The page `, concordance, " lists all that the paper numbers.");
    results.before(notice);
  }

  // Sphinx leaves the query's words here, and the next page marks them even inside other words. A
  // name leads to its place and needs no marks, and a letter or two would be marked everywhere.
  const WORDS = "sphinx_highlight_terms";
  new MutationObserver(() => {
    denyUnknownName();
    const words = name ? [] : (localStorage.getItem(WORDS) ?? "").split(" ");
    localStorage.setItem(WORDS, words.filter((word) => word.length > 2).join(" "));
  }).observe(results, { childList: true, subtree: true });
})();

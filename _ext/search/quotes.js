// Put a quotation under each hit that Sphinx lists. sentences.py says what the sentences look like.
(() => {
  const FORMULA = /\ue000(.*?)\ue001/su;
  const ENOUGH = 120; // characters; a shorter sentence brings the next one along
  const stemmer = new Stemmer();
  const stem = (word) => stemmer.stemWord(word.toLowerCase());
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const terms = splitQuery(query.toLowerCase())
    .filter((word) => !stopwords.includes(word))
    .map(stem);
  // Like Sphinx, find a term of three letters or more inside a longer word too.
  const matches = (word, term) => stem(word) === term || (term.length > 2 && stem(word).includes(term));
  const prose = (text) => text.split(FORMULA).filter((_, i) => i % 2 === 0).join("x");
  const isWhole = (text) => /[.?!∎]\W?$/u.test(text);

  function score({ text, heading = "", describes }) {
    if (describes) return 0; // it is not on the page
    const count = (words) => terms.filter((term) => words.some((word) => matches(word, term))).length;
    const inText = count(splitQuery(prose(text)));
    const inAll = count(splitQuery(`${heading} ${prose(text)}`));
    const hasPhrase = text.toLowerCase().includes(query.toLowerCase().trim());
    return inAll && 8 * inAll + 4 * isWhole(text) + 2 * hasPhrase + (inText === inAll);
  }

  // The sentence that describes the hit's anchor or stands at it, or else the best match, or else the first.
  function choose(sentences, anchor) {
    const described = anchor ? sentences.findIndex(({ describes }) => describes === anchor) : -1;
    const anchored = described < 0 ? sentences.findIndex(({ anchors }) => anchors?.includes(anchor)) : described;
    if (anchored >= 0) return anchored;
    const scores = sentences.map(score);
    return scores.indexOf(Math.max(...scores));
  }

  // The anchor of the paragraph, box or figure in which a sentence stands.
  const placeOf = (sentences, chosen) =>
    sentences.slice(0, chosen + 1).flatMap(({ anchors = [] }) => anchors).findLast((anchor) => !anchor.startsWith("paper-"));

  function passage(sentences, next) {
    let { text } = sentences[next++];
    for (; prose(text).length < ENOUGH && isWhole(text); next++) {
      const following = sentences[next];
      if (!following || following.opens || !isWhole(following.text)) break;
      text += ` ${following.text}`;
    }
    return text;
  }

  function paragraph(text) {
    const element = (name, properties) => Object.assign(document.createElement(name), properties);
    const marked = (word) =>
      terms.some((term) => matches(word, term))
        ? element("span", { className: "highlighted", textContent: word })
        : word;
    const quote = element("p", { className: "context" });
    text.split(FORMULA).forEach((part, i) => {
      if (i % 2) quote.append(element("span", { className: "math", textContent: `\\(${part}\\)` }));
      else quote.append(...part.split(/([\p{L}\p{N}_]+)/u).map(marked));
    });
    return quote;
  }

  const quoted = new WeakSet();
  async function quoteUnder(hit) {
    if (quoted.has(hit)) return;
    quoted.add(hit);
    const link = hit.querySelector("a");
    const [file, anchor] = link.getAttribute("href").split("#");
    const sentences = await pageData("sentences", file.replace(/\.html$/, ""));
    if (!sentences?.length) return;
    const chosen = choose(sentences, anchor);
    // Sphinx gives a score of 100 to a name, and one that has no anchor names a whole page.
    if (!anchor && link.dataset.score < 100 && score(sentences[chosen])) link.href = `${file}#${placeOf(sentences, chosen)}`;
    await MathJax.startup.promise;
    const quote = hit.appendChild(paragraph(passage(sentences, chosen)));
    MathJax.typeset([quote]);
  }

  const results = document.getElementById("search-results");
  const quoteAll = () => results.querySelectorAll("ul.search > li").forEach(quoteUnder);
  new MutationObserver(quoteAll).observe(results, { childList: true, subtree: true });
  quoteAll();
})();

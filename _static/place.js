// Keep the reader's place in each entry of the history. Left alone, a browser scrolls before the
// formulas are set, forgets which folds were open, and on Back may return to the address's anchor.
(() => {
  const folds = () => [...document.querySelectorAll("article details")];
  // A place is a block and its height in the window, which holds whatever loads above it.
  const blocks = () => [...document.querySelectorAll("article :is(h1, h2, h3, p, pre, tr, dt, img, .explorer):not(.explorer *)")];
  const topOf = (block) => block.getBoundingClientRect().top;
  // Each entry of the history carries the key under which its place is stored.
  const keyIn = (state) => state?.key ?? `place ${Math.random()}`;
  let key = keyIn(history.state);
  const recall = () => JSON.parse(sessionStorage.getItem(key));
  const arrival = recall();
  let [arrived, readerHasMoved] = [false, false];

  function remember() {
    if (!arrived) return;
    const all = blocks();
    const block = all.findIndex((each) => !each.closest("details:not([open])") && each.getBoundingClientRect().bottom > 0);
    const place = block < 0 ? null : { block, top: topOf(all[block]), open: folds().map(({ open }) => open) };
    sessionStorage.setItem(key, JSON.stringify(place));
  }

  function unfold(target) {
    for (let fold = target; (fold = fold?.parentElement?.closest("details")); ) fold.open = true;
    return target;
  }

  function goTo(place) {
    const block = place && unfold(blocks()[place.block]);
    if (block) scrollBy(0, topOf(block) - place.top);
    else goToAnchor(unfold(document.getElementById(location.hash.slice(1))));
  }

  // Not scrollIntoView: after one that had nothing to do, Firefox may undo the reader's next scroll.
  function goToAnchor(target) {
    if (!target?.getClientRects().length) return;
    const header = parseFloat(getComputedStyle(document.documentElement).scrollPaddingTop) || 0;
    scrollBy(0, topOf(target) - header - parseFloat(getComputedStyle(target).scrollMarginTop));
  }

  const loaded = new Promise((resolve) => addEventListener("load", resolve));
  document.addEventListener("DOMContentLoaded", async () => {
    history.replaceState({ key }, ""); // Sphinx has just cleared the state
    if (arrival?.open.length === folds().length) folds().forEach((fold, i) => (fold.open = arrival.open[i]));
    await MathJax.startup.promise;
    if (!readerHasMoved) goTo(arrival);
    arrived = true;
    // Not every browser holds the text still when a figure or a font arrives, and Firefox may yet
    // scroll to where the anchor used to be.
    await loaded;
    await document.fonts.ready;
    if (!readerHasMoved) goTo(arrival);
  });
  for (const event of ["wheel", "pointerdown", "keydown", "hashchange"]) {
    addEventListener(event, () => (readerHasMoved = true), { once: true, passive: true });
  }

  // Within the page, the browser scrolls between these two events.
  let next;
  addEventListener("popstate", ({ state }) => {
    key = keyIn(state);
    next = recall();
    if (!state?.key) history.replaceState({ key }, "");
  });
  addEventListener("hashchange", () => goTo(next));

  addEventListener("scroll", remember); // WebKit has no scrollend
  addEventListener("click", ({ target }) => target.closest("a[href]") && remember(), true);
  addEventListener("pagehide", remember);
})();

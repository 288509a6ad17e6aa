// Load what write_page_data wrote about a page, once. If that fails, there is none.
const pageData = (() => {
  const loading = {};
  const load = (src) =>
    new Promise((resolve) => {
      const script = Object.assign(document.createElement("script"), { src });
      script.onload = script.onerror = () => resolve(script.data);
      document.head.append(script);
    });
  return (kind, page) => {
    const address = `${document.documentElement.dataset.content_root}_static/${kind}/${page}.js`;
    return (loading[address] ??= load(address));
  };
})();

// A box that scrolls must show that it does, and be reachable by keyboard. Which boxes do depends
// on the window's width, on MathJax having run, and on folds being open.
document.addEventListener("DOMContentLoaded", async () => {
  await MathJax.startup.promise;
  const boxes = document.querySelectorAll(
    ".math, .formula, .step, .check > p, .output.text_html, .pst-scrollable-table-container, .highlight pre, .explorer-results",
  );
  const moreBeyond = (box) => box.scrollWidth > box.scrollLeft + box.clientWidth + 1;
  const observer = new ResizeObserver((changes) => {
    const measured = changes.map(({ target }) => [target, moreBeyond(target)]); // before any is restyled
    for (const [box, more] of measured) {
      if (more) box.tabIndex = 0;
      box.classList.toggle("more-beyond", more);
    }
  });
  for (const box of boxes) {
    observer.observe(box);
    box.addEventListener("scroll", () => box.classList.toggle("more-beyond", moreBeyond(box)));
  }
});

// On a phone, Contents lies over the section that it has just led to.
document.addEventListener("click", ({ target }) => {
  if (target.closest(".bd-toc-nav a")) document.getElementById("pst-secondary-sidebar-checkbox").checked = false;
});

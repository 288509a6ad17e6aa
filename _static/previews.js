// Show what a link points to, on hover or keyboard focus. The theme's Bootstrap draws and places it.
(() => {
  const DELAY = 250; // milliseconds, for a pointer to pass over a link, or to reach its preview
  const CHAPTER = /\/(chapters\/[\w-]+)\.html$/;
  let wanted, shown, timer;

  async function contentFor(link) {
    const markup = (await pageData("previews", link.pathname.match(CHAPTER)[1]))?.[link.hash.slice(1)];
    if (!markup) return null;
    const { content } = Object.assign(document.createElement("template"), { innerHTML: markup });
    const dark = document.documentElement.dataset.theme === "dark";
    for (const image of content.querySelectorAll("img")) {
      image.src = new URL(image.getAttribute("src").replace(/\.svg$/, dark ? ".dark.svg" : ".svg"), link.href);
    }
    const body = Object.assign(document.createElement("div"), { className: "bd-article" });
    body.append(content);
    await Promise.allSettled([MathJax.startup.promise, ...[...body.querySelectorAll("img")].map((image) => image.decode())]);
    return body;
  }

  async function update() {
    const link = wanted;
    const content = link && link !== shown?.link && (await contentFor(link));
    if (link !== wanted || link === shown?.link) return;
    shown?.popover.dispose();
    shown?.link.removeAttribute("aria-describedby");
    shown = null;
    if (!content) return;
    const popover = new bootstrap.Popover(link, {
      content,
      html: true,
      trigger: "manual",
      animation: false,
      customClass: "preview",
      placement: "bottom",
      fallbackPlacements: ["top", "right", "left"],
      popperConfig: ({ modifiers }) => ({ modifiers: [...modifiers, { name: "preventOverflow", options: { altAxis: true, padding: 8 } }] }),
    });
    popover.show();
    MathJax.typeset([content]);
    popover.update();
    shown = { link, popover };
  }

  function want(link, delay = 0) {
    wanted = link;
    clearTimeout(timer);
    timer = setTimeout(update, delay);
  }

  function linkAt(target) {
    const link = target.closest("article a[href]:not(.headerlink)");
    return link?.hash && link.host === location.host && CHAPTER.test(link.pathname) ? link : undefined;
  }

  // A finger cannot hover, so its tap only follows the link.
  document.addEventListener("pointerover", ({ target, pointerType }) => {
    const link = target.closest(".preview") ? shown?.link : linkAt(target);
    if (pointerType !== "touch" && link !== wanted && (link || !wanted.matches(":focus-visible"))) want(link, DELAY);
  });
  document.addEventListener("focusin", ({ target }) => target.matches(":focus-visible") && want(linkAt(target)));
  document.addEventListener("focusout", ({ target }) => target === wanted && want());
  document.addEventListener("keydown", ({ key }) => key === "Escape" && want());
  document.addEventListener("click", ({ target }) => target.closest(".preview") || want());
})();

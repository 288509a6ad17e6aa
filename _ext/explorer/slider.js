// A slider that a scroll leaves alone, and that can return to a value between its steps.

const SLOP = 8; // pixels that a finger may wander before it is dragging

// A browser moves the thumb to wherever a finger lands, even one that goes on to scroll. So hold
// each move back, with `undo`, until the touch has turned out to be a tap or a sideways drag.
function onSlide(slider, slide, undo) {
  let touch = null;
  const forget = () => (touch = null);
  const release = () => {
    const held = touch?.held;
    forget();
    if (held !== undefined) slide(held);
  };
  const listeners = {
    pointerdown: ({ pointerType, clientX, clientY }) => (touch = pointerType === "mouse" ? null : { clientX, clientY }),
    pointermove: ({ clientX, clientY }) => {
      if (touch && Math.abs(clientX - touch.clientX) > Math.max(SLOP, Math.abs(clientY - touch.clientY))) release();
    },
    // A scroll cancels the pointer, so it never comes up.
    pointerup: () => {
      if (!touch) return;
      release();
      slider.dispatchEvent(new Event("change", { bubbles: true }));
    },
    touchend: forget,
    touchcancel: forget,
    keydown: forget,
    input: () => {
      if (!touch) return slide(slider.valueAsNumber);
      touch.held = slider.valueAsNumber;
      undo();
    },
  };
  for (const [event, listener] of Object.entries(listeners)) slider.addEventListener(event, listener, { passive: true });
}

// A logarithmic slider covers `decades`, and any other runs from 0 to the `most` that `show` is given.
function buildSlider(name, decades, set) {
  const [min, max, step] = decades ? [...decades, 0.02] : [0, 1, 0.01];
  const node = element("input", { type: "range", name, min, max, step });
  // `start` is the last value that came from elsewhere. It stands in for the step nearest to it.
  let shown, scale, start, slid, byArrow;
  const positionOf = (value) => clamp(decades ? Math.log10(value) : value / scale || 0, min, max);
  const stepsTo = (position) => Math.round(rounded((position - min) / step, 12));
  function valueAt(position) {
    const atEnd = position === min || position === max;
    if (stepsTo(position) === stepsTo(positionOf(start)) && (byArrow || !atEnd)) return start;
    if (decades) return rounded(10 ** position, 3);
    return position === max ? scale : rounded(position * scale, 12);
  }
  function show(value, most = 1) {
    if (value !== slid) [start, slid] = [value, undefined];
    [shown, scale] = [value, most];
    node.value = rounded(min + step * stepsTo(positionOf(value)), 12);
    node.ariaValueText = String(value);
  }
  node.addEventListener("keydown", ({ key }) => (byArrow = key.startsWith("Arrow")));
  node.addEventListener("pointerdown", () => (byArrow = false));
  const slide = (position) => holdStill(node, () => set((slid = valueAt(position))));
  onSlide(node, slide, () => show(shown, scale));
  return { node, show };
}

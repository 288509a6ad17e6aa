// Draw the plane of update rates into an SVG element.

const [LEFT, TOP, SIDE] = [46, 12, 300];
const MARKERS = {
  coordinated: "M0 -9L9 0L0 9L-9 0Z",
  TDMA: "M-5 -5H5V5H-5Z",
  independent: "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0 -9 0",
  uniform: "M0 -4L4 3H-4Z",
};

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function marker(policyClass, [x, y]) {
  return shape("path", {
    d: MARKERS[policyClass],
    transform: `translate(${x} ${y})`,
    fill: COLOURS[policyClass],
    stroke: "#222",
    class: `optimum ${policyClass}`,
  });
}

const pixel = ([q1, q2]) => [LEFT + SIDE * q1, TOP + SIDE * (1 - q2)];
const line = (points) => points.map((q, i) => (i ? "L" : "M") + pixel(q).join(" ")).join("");

// The error falls along every ray from the origin, so bisection finds the level on each.
function contour(scenario, level) {
  const points = [];
  for (let step = 0; step <= 120; step++) {
    const edge = step <= 60 ? [1, step / 60] : [2 - step / 60, 1];
    const at = (reach) => edge.map((q) => q * reach);
    let [near, far] = [0, 1];
    for (let round = 0; round < 16; round++) {
      const middle = (near + far) / 2;
      if (formulas.score(scenario, at(middle))[0] > level) near = middle;
      else far = middle;
    }
    if (far < 1) points.push(at(far));
  }
  return line(points);
}

// A region is a fan of triangles. Filling over a double-width stroke leaves only its outline.
function region(scenario, policyClass, fill, width) {
  const segments = segmentsOf(scenario, policyClass).map(([start, end]) => [start.q, end.q]);
  const outline = { stroke: COLOURS[policyClass], "stroke-width": 2 * width };
  return shape(
    "g",
    { class: `region ${policyClass}`, "clip-path": "url(#explorer-square)" },
    shape("path", { d: segments.map(line).join(""), "stroke-linecap": "round", ...outline }),
    ...segments.map((ends) => shape("path", { d: `${line([[0, 0], ...ends])}Z`, fill, stroke: fill })),
  );
}

function frame() {
  const label = (text, x, y, more = {}) => shape("text", { x, y, ...more }, text);
  const ticks = [0, 0.25, 0.5, 0.75, 1].flatMap((q) => [
    label(q, pixel([q, 0])[0], TOP + SIDE + 20),
    label(q, LEFT - 8, pixel([0, q])[1] + 4, { class: "end" }),
  ]);
  return [
    shape("clipPath", { id: "explorer-square" }, shape("rect", { x: LEFT, y: TOP, width: SIDE, height: SIDE })),
    shape("path", { d: line([[0, 1], [0, 0], [1, 0]]), fill: "none", stroke: "#222" }),
    ...ticks,
    label("update rate of source 1, q₁", LEFT + SIDE / 2, TOP + SIDE + 40),
    label("update rate of source 2, q₂", -TOP - SIDE / 2, 5, { transform: "rotate(-90)" }),
  ];
}

function drawPlane(svg, scenario, results) {
  const [worst] = formulas.score(scenario, [0, 0]);
  const levels = [1, 2, 3, 4, 5, 6, 7].map((eighths) => (worst * eighths) / 8);
  const curve = (level, kind) => shape("path", { d: contour(scenario, level), class: kind });
  const [turns] = segmentsOf(scenario, "TDMA");
  svg.replaceChildren(
    region(scenario, "coordinated", "#ccece3", 3.5),
    region(scenario, "independent", "#cce3f0", 2),
    shape("path", { d: line(turns.map((end) => end.q)), stroke: COLOURS.TDMA, class: "turns" }),
    ...levels.map((level) => curve(level, "contour")),
    ...["independent", "coordinated"].map((name) => curve(results[name].value, "contour best")),
    ...frame(),
    ...Object.keys(MARKERS).map((name) => marker(name, pixel(results[name].rates))),
  );
}

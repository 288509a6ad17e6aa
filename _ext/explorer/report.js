// Put the results into words and into a table.

function describeSensor(...shares) {
  const sent = (share) => share > 1e-12 * (shares[0] + shares[1]);
  return shares.flatMap((share, i) => (sent(share) ? `X${"₁₂"[i]}\u00a0${percent(share)}` : [])).join(", ") || "silent";
}

function resultRow(name, { value, rates, joint }) {
  const overlap = joint[4] + joint[5] + joint[7] + joint[8];
  const { u1, u2, v1, v2 } = sendingOf(joint);
  const cells = [fourDigits(value) + (rates.includes(0) ? "*" : ""), describeSensor(u1, u2), describeSensor(v1, v2), percent(overlap)];
  const header = element("th", { scope: "row" }, keyOf(name), name);
  return element("tr", {}, header, ...cells.map((text) => element("td", {}, text)));
}

function resultTable(results) {
  const titles = ["Policy", "Error", "Sensor 1 sends", "Sensor 2 sends", "Overlap"];
  const head = element("tr", {}, ...titles.map((title) => element("th", { scope: "col" }, title)));
  const rows = Object.entries(results).map(([name, result]) => resultRow(name, result));
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows));
  const starved = Object.values(results).some(({ rates }) => rates.includes(0));
  return [table, element("p", { className: "explorer-aside explorer-footnote" }, starved ? "* A source gets no updates." : "")];
}

const headline = (pays) => element("strong", {}, pays ? "MPR pays." : "MPR does not pay.");

function errorRow(results) {
  const errors = Object.entries(results).map(([name, { value }]) =>
    element("div", {}, element("span", {}, name), element("span", {}, markOf(name), element("b", {}, fourDigits(value)))),
  );
  return part("errors", ...errors);
}

// What a small screen keeps in view with the plot: the errors, the verdict, and what gave way.
function readout(results, { pays }, carried) {
  return [errorRow(results), element("p", {}, headline(pays), carried ? ` Also moved: ${carried}.` : " The numbers are the errors.")];
}

const bestErrors = (results) => [element("p", {}, element("strong", {}, "The least error of each kind of policy")), errorRow(results)];

function legend(full) {
  const entry = (key, text) => element("span", {}, key, text);
  const level = (kind) => swatch(shape("path", { d: "M-20 0H20", class: kind }));
  const names = [...Object.keys(POLICIES), ...(full ? ["yours"] : [])];
  const levels = [entry(level("contour"), "equal error"), entry(level("contour best"), "best independent error")];
  return part("legend", ...names.map((name) => entry(keyOf(name), name)), ...levels);
}

function againstTdma(value, tdma) {
  const change = value === tdma ? 0 : value / tdma - 1;
  if (Math.abs(change) < 1e-12) return "the same error";
  return Number.isFinite(change) ? `${percent(Math.abs(change))} ${change < 0 ? "less" : "more"} error` : "more error";
}

function verdictText({ regime, results: { independent, TDMA, coordinated }, verdict: { pays, because } }, full) {
  const sentences = [`${because[0].toUpperCase()}${because.slice(1)}.`];
  if (pays) sentences.push(`The best random schedule has ${againstTdma(coordinated.value, TDMA.value).replace("the same", "a trace less")} than TDMA.`);
  if (full) {
    const name = regime === "cooperative" ? regime : `${regime} dominant`;
    sentences.push(`Against TDMA, independent sensors have ${againstTdma(independent.value, TDMA.value)}; their regime is ${name}.`);
  }
  return [headline(pays), ` ${sentences.join(" ")}`];
}

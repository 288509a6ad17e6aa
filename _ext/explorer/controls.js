// Build the explorer's controls, and keep them in step with the scenario.

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const percent = (share) => `${Math.round(100 * share)}%`;

function describeSensor(joint, sensor) {
  const shares = [1, 2].map((source) =>
    joint.reduce((sum, p, i) => sum + ([Math.floor(i / 3), i % 3][sensor] === source ? p : 0), 0),
  );
  const parts = shares.flatMap((share, i) => (share > 1e-12 ? [`X${"₁₂"[i]}\u00a0${percent(share)}`] : []));
  return parts.join(", ") || "silent";
}

function resultRow(name, { value, rates, joint }, full) {
  const key = shape("svg", { viewBox: "-10 -10 20 20", "aria-hidden": true }, marker(name, [0, 0]));
  const cells = [value.toFixed(4) + (rates.includes(0) ? "*" : "")];
  if (full) {
    const overlap = joint[4] + joint[5] + joint[7] + joint[8];
    cells.push(describeSensor(joint, 0), describeSensor(joint, 1), percent(overlap));
  }
  const header = element("th", { scope: "row" }, key, name);
  return element("tr", {}, header, ...cells.map((text) => element("td", {}, text)));
}

function buildSliders(full, onInput) {
  const groups = {};
  const sliders = {};
  for (const [name, { group, label, min, small }] of Object.entries(PARAMETERS)) {
    if (!full && !small) continue;
    const input = element("input", { type: "range", name, min, max: 1, step: 0.01 });
    input.addEventListener("input", () => onInput(name, input.valueAsNumber));
    sliders[name] = { input, shown: element("span", { ariaHidden: true }) };
    groups[group] ??= element("fieldset", {}, element("legend", {}, group));
    groups[group].append(element("label", {}, element("span", {}, label), input, sliders[name].shown));
  }
  return [sliders, Object.values(groups)];
}

function buildCopy(currentCode) {
  const code = element("pre", { tabIndex: 0 });
  const listing = element("details", {}, element("summary", {}, "Show the Python"), code);
  const note = element("span", { role: "status" });
  const button = element("button", { type: "button" }, "Copy Python");
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(currentCode());
      note.textContent = " Copied.";
    } catch {
      listing.open = true;
      getSelection().selectAllChildren(code);
      note.textContent = " The browser refused. The code is selected below, ready to copy.";
    }
  });
  const refresh = () => {
    code.textContent = currentCode();
    note.textContent = "";
  };
  return [element("div", { className: "explorer-copy" }, button, note, listing), refresh];
}

function start(root) {
  const full = root.dataset.size === "full";
  let { scenario, problem } = fromQuery(location.search);

  const message = element("p", { className: "explorer-message", role: "alert" });
  if (problem) message.textContent = `This link is damaged: ${problem}. Showing Table I instead.`;
  const svg = shape("svg", { viewBox: "-8 0 368 362", role: "img", class: "explorer-plane" });
  const verdict = element("p", { className: "explorer-verdict" });
  const rows = element("tbody");
  const titles = ["Policy", "Error", ...(full ? ["Sensor 1 sends", "Sensor 2 sends", "Overlap"] : [])];
  const head = element("tr", {}, ...titles.map((title) => element("th", { scope: "col" }, title)));
  const table = element("table", {}, element("thead", {}, head), rows);
  const [sliders, fieldsets] = buildSliders(full, (name, value) => draw(withValue(scenario, name, value)));
  const [copy, refreshCopy] = buildCopy(() => toPython(scenario));
  const onward = element("a", {}, "Open the full explorer");
  const presets = Object.entries(PRESETS).map(([name, preset]) =>
    element("button", { type: "button", onclick: () => (draw(preset), share()) }, name),
  );

  function draw(next) {
    scenario = next;
    const { regime, results } = solve(scenario);
    for (const [name, { input, shown }] of Object.entries(sliders)) {
      input.value = scenario[name];
      shown.textContent = scenario[name].toFixed(2);
    }
    for (const button of presets) {
      const preset = PRESETS[button.textContent];
      button.ariaPressed = Object.keys(preset).every((name) => preset[name] === scenario[name]);
    }
    drawPlane(svg, scenario, results);
    svg.ariaLabel = "The reachable update rates and the best policies, whose errors are in the table";
    rows.replaceChildren(...Object.entries(results).map(([name, r]) => resultRow(name, r, full)));
    const starved = Object.values(results).some(({ rates }) => rates.includes(0));
    verdict.textContent =
      `Regime: ${regime === "cooperative" ? regime : `${regime} dominant`}. ` +
      "Shaded: the rates that independent (blue) and coordinated (green) sensors can reach. " +
      "Thin lines: equal error." +
      (starved ? " *A source gets no updates." : "");
    onward.href = root.dataset.fullPage + toQuery(scenario);
    refreshCopy();
  }

  // Browsers limit how often the address may change, so it follows a drag only when that ends.
  function share() {
    message.textContent = "";
    history.replaceState(null, "", toQuery(scenario) + location.hash);
  }

  const part = (name, ...children) => element("div", { className: `explorer-${name}` }, ...children);
  root.replaceChildren(
    message,
    part("presets", ...presets),
    part("view", svg),
    part("sliders", ...fieldsets),
    part("results", table),
    verdict,
    full ? copy : part("onward", onward),
  );
  root.classList.add("live");
  root.addEventListener("change", share);
  draw(scenario);
}

document.querySelectorAll("div.explorer").forEach(start);

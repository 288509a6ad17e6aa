// Assemble an explorer, and keep it in step with the reader's wishes and the address.

const PRESETS = { "Table I": TABLE_I, ...CHANNELS };

function start(root) {
  const full = root.dataset.size === "full";
  let wishes, moves, scenario, policy, results;
  // Until the reader sets a policy, the address has none.
  const chosen = () => moves && policy;
  const query = () => toQuery(scenario, chosen());

  const plot = (name, description) => shape("svg", { viewBox: VIEW_BOX, role: "img", class: `explorer-${name}`, "aria-label": description });
  const plane = plot("plane", "The reachable update rates and the policies' points, whose errors are in the table");
  const budgets = plot("budgets", "The error of each policy class against the budget");
  const message = element("p", { className: "explorer-message", role: "alert" });
  const moved = element("p", { className: "explorer-aside explorer-moved", role: "status" });
  const [verdict, table] = [element("p", { className: "explorer-verdict" }), part("results")];
  const onward = element("a", {}, "Open the full explorer, and try to beat the optimum");
  const fields = buildFields(Object.fromEntries(Object.entries(PARAMETERS).filter(([, { small }]) => full || small)), set);
  const summary = Object.assign(part("readout"), { ariaHidden: true }); // it repeats the table
  const zoom = button("Zoom in", () => {
    zoom.ariaPressed = zoom.ariaPressed === "false";
    draw(wishes, moves);
  });
  zoom.ariaPressed = false;
  const challenge = buildChallenge(
    send,
    zoom,
    button("Use the best", () => choose({}, sendingOf(results.independent.joint))),
    button("Start again", () => choose({}, null)),
  );
  const allFields = { ...fields.byName, ...challenge.fields };
  const snr = buildRayleigh(chooseSystem);
  const presets = Object.entries(PRESETS).map(([name, values]) => button(name, () => chooseSystem(values)));
  const reset = button("Reset all", () => {
    snr.reset();
    chooseSystem(TABLE_I, null);
  });
  reset.className = "explorer-reset";
  const copy = buildCopy({
    "Copy link": () => new URL(query(), location.href).href,
    "Copy Python": () => toPython(scenario, chosen()),
  });

  function draw(nextWishes, nextMoves) {
    [wishes, moves] = [nextWishes, nextMoves];
    scenario = scenarioOf(wishes);
    const solution = solve(scenario);
    policy = policyOf(scenario, moves);
    results = full ? { ...solution.results, yours: resultOf(scenario, policy) } : solution.results;
    fields.show(scenario);
    if (full) challenge.show(scenario, policy, results);
    for (const preset of presets) {
      preset.ariaPressed = Object.entries(PRESETS[preset.textContent]).every(([name, value]) => scenario[name] === value);
    }
    drawPlane(plane, scenario, results, zoom.ariaPressed === "true");
    if (full) drawBudgets(budgets, scenario, results);
    table.replaceChildren(...(full ? resultTable : bestErrors)(results));
    verdict.replaceChildren(...verdictText(solution, full));
    verdict.dataset.pays = solution.verdict.pays;
    onward.href = root.dataset.fullPage + query();
    const held = Object.keys(TABLE_I).filter((name) => scenario[name] !== (wishes[name] ?? TABLE_I[name]));
    moved.textContent = held.length ? `To keep the channel possible, ${listed(scenario, held)}.` : "";
    summary.replaceChildren(...readout(results, solution.verdict, listed(scenario, held, 3)));
    message.textContent = "";
    copy.clear();
  }

  function set(name, value, typed) {
    if (name === "c" && !allowsC(scenario, value)) {
      const [least, most] = rangeOfC(scenario);
      const meant = unrounded(value, least, most);
      if (typed && !allowsC(scenario, meant)) return `With this a and b, c must be from ${fitted(least)} to ${fitted(most)}.`;
      value = clamp(value, least, most);
    }
    draw(withWish(wishes, name, value), moves);
  }

  function send(name, value, typed) {
    const budget = budgetOf(scenario, name);
    if (typed && value > budget && unrounded(value, budget) > budget) return `${SENDING[name].symbol} must be at most the sensor's budget, ${fitted(budget)}.`;
    draw(wishes, withWish(moves ?? policy, name, Math.min(value, budget)));
  }

  const forgetRefused = (values) => Object.keys(values).forEach((name) => allFields[name]?.forget());

  // Once a choice is made, a refused value may have become possible, and the address follows.
  function settle(method) {
    Object.values(allFields).forEach((field) => field.retry());
    history[method](history.state, "", query() + location.hash);
  }

  // A step of its own in the history, so that Back undoes it.
  function choose(values, nextMoves) {
    const before = query();
    forgetRefused(nextMoves === undefined ? values : { ...values, ...SENDING });
    draw({ ...wishes, ...values }, nextMoves === undefined ? moves : nextMoves);
    settle(query() === before ? "replaceState" : "pushState");
  }

  // Another system has its optimum elsewhere, so show the whole plane again.
  function chooseSystem(values, nextMoves) {
    zoom.ariaPressed = false;
    choose(values, nextMoves);
  }

  function followAddress() {
    const link = fromQuery(location.search);
    forgetRefused(LINKED);
    draw(link.wishes, link.moves);
    message.textContent = link.notice;
  }

  const toolbar = part("presets", presets[0], element("span", {}, "Channel:"), ...presets.slice(1));
  const sliders = part("sliders", ...fields.nodes, moved);
  const view = part("view", plane);
  if (full) {
    toolbar.append(snr.opener, reset);
    view.append(summary);
  }
  root.replaceChildren(
    toolbar,
    message,
    ...(full
      ? [snr.form, part("bench", view, legend(full), challenge.node, sliders), verdict, table, part("sweep", budgets), copy.node]
      : [view, table, sliders, legend(full), verdict, part("onward", onward)]),
  );
  root.classList.add("live");
  // Browsers limit how often the address may change, so it follows a drag only when that ends.
  for (const node of [sliders, challenge.node]) node.addEventListener("change", () => settle("replaceState"));
  holdStillOnPress(root);
  addEventListener("popstate", followAddress);
  followAddress();
}

document.querySelectorAll("div.explorer").forEach(start);

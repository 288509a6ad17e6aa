// The panel in which the reader tries to beat the independent optimum.

function challengeText(yours, best) {
  const excess = yours.value / best.value - 1;
  const standing = !(excess > 1e-9)
    ? "You have matched it. No independent policy does better."
    : `Yours is ${excess < 9 ? `${percent(excess)} higher` : "at least ten times as high"}.`;
  const error = element("strong", {}, `Your error is ${fourDigits(yours.value)}.`);
  return [error, ` The best independent policy has ${fourDigits(best.value)}. ${standing}`];
}

function spendingText(scenario, { u1, u2, v1, v2 }) {
  const spent = (used, budget) => percent(budget ? rounded(used / budget, 9) : 1);
  return `They spend ${spent(u1 + u2, scenario.budget1)} and ${spent(v1 + v2, scenario.budget2)} of their budgets.`;
}

// `set` is as for buildField, with the name first.
function buildChallenge(set, ...buttons) {
  const fields = buildFields(SENDING, set);
  const standing = element("p", { className: "explorer-standing", role: "status" });
  const spending = element("p", { className: "explorer-aside" });
  const title = element("p", { id: "explorer-challenge" }, element("strong", {}, "Can you beat the optimum?"), " Set your own policy.");
  const node = part("challenge", title, ...fields.nodes, spending, standing, part("buttons", ...buttons));
  node.role = "group";
  node.setAttribute("aria-labelledby", title.id);
  const show = (scenario, policy, { yours, independent }) => {
    fields.show(policy, (name) => budgetOf(scenario, name));
    standing.replaceChildren(...challengeText(yours, independent));
    spending.textContent = spendingText(scenario, policy);
  };
  return { node, fields: fields.byName, show };
}

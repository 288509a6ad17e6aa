// The scenario and the reader's policy as an address, and as Python.

const LINKED = { ...PARAMETERS, ...SENDING };

// Take what a link omits from Table I, moved as little as the given values need.
function completed(given) {
  const wishes = { ...given };
  if ("c" in given) {
    const ceiling = { a: Math.min(given.s1 ?? 1, given.c), b: Math.min(given.s2 ?? 1, given.c) };
    const free = ["a", "b"].filter((name) => !(name in given));
    for (const name of free) wishes[name] = Math.min(TABLE_I[name], ceiling[name]);
    for (const name of free) {
      const other = wishes[name === "a" ? "b" : "a"];
      wishes[name] = clamp(rounded(given.c - other, 15), wishes[name], ceiling[name]);
    }
  }
  return wishes;
}

const listed = (values, names, digits = 6) => names.map((name) => `${LINKED[name].symbol} = ${brief(values[name], digits)}`).join(", ");

const toQuery = (scenario, policy) => `?${new URLSearchParams({ ...scenario, ...policy })}`;

// A problem is described in our own words only, never with text from the address.
function fromQuery(query) {
  const damaged = (problem) => ({ wishes: {}, moves: null, notice: `This link is damaged: ${problem}. Showing Table I instead.` });
  const [given, sent] = [{}, {}];
  for (const [name, text] of new URLSearchParams(query)) {
    if (!Object.hasOwn(LINKED, name)) continue; // other sites add names of their own
    const values = name in SENDING ? sent : given;
    if (name in values) return damaged(`it gives ${name} twice`);
    values[name] = parsed(text);
    if (!LINKED[name].allows(values[name])) return damaged(`${name} is not ${LINKED[name].range}`);
  }
  const wishes = completed(given);
  const scenario = scenarioOf(wishes);
  if (Object.keys(given).some((name) => scenario[name] !== given[name])) return damaged("its channel cannot exist");

  const omitted = Object.keys(PARAMETERS).filter((name) => !(name in given));
  const moved = omitted.filter((name) => scenario[name] !== TABLE_I[name]);
  const moves = Object.keys(sent).length ? sent : null;
  const policy = policyOf(scenario, moves);
  const cut = Object.keys(sent).filter((name) => policy[name] !== sent[name]);
  const notices = [
    moved.length && `Table I does not fit the values in this link, so ${listed(scenario, moved)}.`,
    cut.length && `The policy in this link overspends a budget, so ${listed(policy, cut)}.`,
  ];
  return { wishes, moves, notice: notices.filter(Boolean).join(" ") };
}

function toPython({ alpha1, beta1, w1, alpha2, beta2, w2, s1, s2, a, b, c, budget1, budget2 }, policy) {
  const yours = policy && `yours = mpr.evaluate(scenario, mpr.Policy.independent(${Object.entries(policy).map((pair) => pair.join("=")).join(", ")}))
print("yours", yours.value, yours.rates)
`;
  return `import mprlib as mpr

scenario = mpr.Scenario(
    sources=(mpr.Source(${alpha1}, ${beta1}, weight=${w1}), mpr.Source(${alpha2}, ${beta2}, weight=${w2})),
    channel=mpr.Channel(s1=${s1}, s2=${s2}, a=${a}, b=${b}, c=${c}),
    budgets=(${budget1}, ${budget2}),
)
for name, result in mpr.compare(scenario).items():
    print(name, result.value, result.rates)
${yours ?? ""}`.replaceAll(/=(\d{16,})\)/g, "=$1.0)"); // NumPy takes no integer that long
}

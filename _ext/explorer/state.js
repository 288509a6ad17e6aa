// The scenario: its allowed values, and its forms as an address and as Python.

const PARAMETERS = {
  alpha1: { group: "Source 1", label: "α₁ leaves 0", min: 0.01 },
  beta1: { group: "Source 1", label: "β₁ leaves 1", min: 0.01 },
  w1: { group: "Source 1", label: "w₁ weight", min: 0.01 },
  alpha2: { group: "Source 2", label: "α₂ leaves 0", min: 0.01 },
  beta2: { group: "Source 2", label: "β₂ leaves 1", min: 0.01 },
  w2: { group: "Source 2", label: "w₂ weight", min: 0.01 },
  budget1: { group: "Share of slots a sensor may use", label: "Γ₁ sensor 1", min: 0, small: true },
  budget2: { group: "Share of slots a sensor may use", label: "Γ₂ sensor 2", min: 0, small: true },
  s1: { group: "Decoded when sent alone", label: "s₁ packet 1", min: 0 },
  s2: { group: "Decoded when sent alone", label: "s₂ packet 2", min: 0 },
  a: { group: "Decoded when both send", label: "a packet 1", min: 0, small: true },
  b: { group: "Decoded when both send", label: "b packet 2", min: 0, small: true },
  c: { group: "Decoded when both send", label: "c either", min: 0 },
};
const DEFAULT = PRESETS["Table I"];

// Set one parameter, and move the others as little as keeps the channel possible.
function withValue(scenario, name, value) {
  const next = { ...scenario, [name]: value };
  for (const [overlap, alone] of [["a", "s1"], ["b", "s2"]]) {
    if (next[overlap] > next[alone]) next[name === overlap ? alone : overlap] = value;
  }
  const most = Math.min(1, Number((next.a + next.b).toPrecision(15)));
  next.c = Math.max(Math.min(next.c, most), next.a, next.b);
  return next;
}

function toQuery(scenario) {
  return `?${new URLSearchParams(scenario)}`;
}

// A problem is described in our own words only, never with text from the address.
function fromQuery(query) {
  const given = new URLSearchParams(query);
  const fallBack = (problem) => ({ scenario: DEFAULT, problem });
  if ([...given.keys()].every((key) => /^(highlight|utm_\w+)$/.test(key))) return fallBack("");
  const scenario = {};
  for (const [name, { min }] of Object.entries(PARAMETERS)) {
    const texts = given.getAll(name);
    if (texts.length !== 1) return fallBack(`it does not give ${name} exactly once`);
    scenario[name] = /^\d*\.?\d+(e-\d+)?$/.test(texts[0]) ? Number(texts[0]) : NaN;
    if (!(scenario[name] >= min && scenario[name] <= 1)) {
      return fallBack(`${name} is not a number from ${min} to 1`);
    }
  }
  const { s1, s2, a, b, c } = scenario;
  const excess = Math.max(a - s1, b - s2, a - c, b - c, c - (a + b));
  return excess > ROUNDING ? fallBack("its channel cannot exist") : { scenario, problem: "" };
}

function toPython({ alpha1, beta1, w1, alpha2, beta2, w2, s1, s2, a, b, c, budget1, budget2 }) {
  return `import mprlib as mpr

scenario = mpr.Scenario(
    sources=(mpr.Source(${alpha1}, ${beta1}, weight=${w1}), mpr.Source(${alpha2}, ${beta2}, weight=${w2})),
    channel=mpr.Channel(s1=${s1}, s2=${s2}, a=${a}, b=${b}, c=${c}),
    budgets=(${budget1}, ${budget2}),
)
for name, result in mpr.compare(scenario).items():
    print(name, result.value, result.rates)
`;
}

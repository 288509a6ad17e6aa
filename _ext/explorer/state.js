// The scenario: its allowed values, and how they give way to each other.

// A logarithmic slider covers `decades`. Any allowed value can be typed.
const PROBABILITY = { allows: (x) => x >= 0 && x <= 1, range: "a number from 0 to 1" };
const TRANSITION = { allows: (x) => x > 0 && x <= 1, range: "a number above 0 and at most 1", decades: [-4, 0] };
const WEIGHT = { allows: (x) => x > 0, range: "a number above 0", decades: [-2, 2], keyboard: "text" }; // a keypad may have no point
const DECIBELS = { allows: (x) => Math.abs(x) <= DECIBEL_LIMIT, range: `a number from −${DECIBEL_LIMIT} to ${DECIBEL_LIMIT}` };

const BUDGETS = "Share of slots a sensor may use";
const PARAMETERS = {
  budget1: { group: BUDGETS, symbol: "Γ₁", meaning: "sensor 1", ...PROBABILITY, small: true },
  budget2: { group: BUDGETS, symbol: "Γ₂", meaning: "sensor 2", ...PROBABILITY, small: true },
  s1: { group: "Decoded when sent alone", symbol: "s₁", meaning: "packet 1", ...PROBABILITY },
  s2: { group: "Decoded when sent alone", symbol: "s₂", meaning: "packet 2", ...PROBABILITY },
  a: { group: "Decoded when both send", symbol: "a", meaning: "packet 1", ...PROBABILITY, small: true },
  b: { group: "Decoded when both send", symbol: "b", meaning: "packet 2", ...PROBABILITY, small: true },
  c: { group: "Decoded when both send", symbol: "c", meaning: "either", ...PROBABILITY },
  alpha1: { group: "Source 1", symbol: "α₁", meaning: "leaves 0", ...TRANSITION },
  beta1: { group: "Source 1", symbol: "β₁", meaning: "leaves 1", ...TRANSITION },
  w1: { group: "Source 1", symbol: "w₁", meaning: "weight", ...WEIGHT },
  alpha2: { group: "Source 2", symbol: "α₂", meaning: "leaves 0", ...TRANSITION },
  beta2: { group: "Source 2", symbol: "β₂", meaning: "leaves 1", ...TRANSITION },
  w2: { group: "Source 2", symbol: "w₂", meaning: "weight", ...WEIGHT },
};
const PAIRS = [["a", "s1"], ["b", "s2"]];

const rangeOfC = ({ a, b }) => [Math.max(a, b), Math.max(a, b, Math.min(1, rounded(a + b, 15)))];

// `wishes` holds the values that the reader chose, the latest last. An earlier one gives way to keep
// the channel possible, but is remembered, and returns when there is room for it again.
function scenarioOf(wishes) {
  const scenario = { ...TABLE_I, ...wishes };
  const order = Object.keys(wishes);
  for (const [overlap, alone] of PAIRS) {
    if (scenario[overlap] <= scenario[alone] + ROUNDING) continue;
    if (order.indexOf(overlap) > order.indexOf(alone)) scenario[alone] = scenario[overlap];
    else scenario[overlap] = scenario[alone];
  }
  if (!allowsC(scenario, scenario.c)) scenario.c = clamp(scenario.c, ...rangeOfC(scenario));
  return scenario;
}

const allowsC = ({ a, b }, c) => Math.max(a - c, b - c, c - (a + b)) <= ROUNDING;

function withWish({ ...wishes }, name, value) {
  delete wishes[name];
  return { ...wishes, [name]: value };
}

// Name what the generated formulas return, and say whether MPR pays.

function segmentsOf(scenario, policyClass) {
  const flat = CORNERS[policyClass](scenario);
  const segments = [];
  while (flat.length) segments.push([flat.splice(0, 2), flat.splice(0, 2)]);
  return segments;
}

function solve(scenario) {
  const results = {};
  for (const [name, policy] of Object.entries(POLICIES)) {
    const [value, error1, error2, q1, q2, ...joint] = policy(scenario);
    results[name] = { value, errors: [error1, error2], rates: [q1, q2], joint };
  }
  const sums = totals(scenario);
  const regime = REGIMES[sums.findIndex((sum) => sum >= Math.max(...sums) * (1 - ROUNDING))];
  return { regime, results, verdict: verdictOn(scenario, results) };
}

// Proposition C decides, unless TDMA starves a source. Then the two optima are compared.
function verdictOn({ s1, s2, a, b, c, budget1, budget2 }, { TDMA, coordinated }) {
  const alone = Math.max(s1, s2);
  const weak = !(a + b > alone * (1 + ROUNDING));
  const roomy = !(budget1 + budget2 > 1 + ROUNDING);
  const delivery = `(${compared("a + b", a + b, weak, alone)})`;
  const demand = `(${compared("Γ₁ + Γ₂", budget1 + budget2, roomy, 1)})`;
  if (weak || roomy) {
    const reasons = [
      weak && `an overlap delivers no more than the better sensor alone ${delivery}`,
      roomy && `the sensors can spend their budgets without meeting ${demand}`,
    ];
    return { pays: false, because: reasons.filter(Boolean).join(", and ") };
  }
  const starved = TDMA.rates.indexOf(0) + 1;
  if (!starved) {
    const because = `an overlap delivers more than the better sensor alone ${delivery}, and the budgets compete for slots ${demand}`;
    return { pays: true, because };
  }
  const served = 3 - starved;
  const onlyOne = `TDMA serves only source ${served}`;
  const doubling = c > alone * (1 + ROUNDING);
  const doubled = `(${compared("c", c, !doubling, alone)})`;
  if (doubling) {
    return { pays: true, because: `${onlyOne}, and two packets about it get through more often than one ${doubled}` };
  }
  const pays = coordinated.value < TDMA.value * (1 - 1e-12);
  const because = pays
    ? `${onlyOne}, and an overlap gives source ${starved} more than it costs source ${served}`
    : `${onlyOne}. Two packets about it do no better than one ${doubled}, and what an overlap gives source ${starved} does not make up for what it costs source ${served}`;
  return { pays, because };
}

// Shows enough digits to bear out a strict inequality.
function compared(name, value, atMost, bound) {
  let digits = 3;
  while (!atMost && digits < 17 && rounded(value, digits) <= rounded(bound, digits)) digits++;
  return `${name} = ${rounded(value, digits)} ${atMost ? "≤" : ">"} ${rounded(bound, digits)}`.replaceAll(" ", "\u00a0");
}

function rayleigh(...decibels) {
  const [snr1, snr2, threshold] = decibels.map((level) => 10 ** (level / 10));
  const [s1, s2, a, b, c] = rayleighDecoding({ snr1, snr2, threshold });
  return { s1, s2, a, b, c: clamp(c, Math.max(a, b), 1) }; // rounding may have pushed it out
}

window.mprExplorer = { solve, rayleigh };

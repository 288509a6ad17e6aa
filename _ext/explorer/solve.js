// Choose among the generated formulas as mprlib's solvers do.

function segmentsOf(scenario, policyClass) {
  const flat = formulas[`${policyClass}Corners`](scenario);
  const corner = () => ({ q: flat.splice(0, 2), mode: flat.splice(0, 9) });
  const segments = [];
  while (flat.length) segments.push([corner(), corner()]);
  return segments;
}

function resultOf(scenario, joint) {
  const rates = formulas.rates(scenario, joint);
  const [value, ...errors] = formulas.score(scenario, rates);
  return { value, errors, rates, joint };
}

function optimum(scenario, policyClass) {
  const candidates = segmentsOf(scenario, policyClass).map(([start, end]) => {
    const [theta] = formulas.split(scenario, [...start.q, ...end.q]);
    const mode = start.mode.map((share, i) => (1 - theta) * share + theta * end.mode[i]);
    return resultOf(scenario, formulas[`${policyClass}Joint`](scenario, mode));
  });
  return candidates.reduce((best, next) => (next.value < best.value ? next : best));
}

function solve(scenario) {
  const evenShares = Array(9).fill(0.5);
  const totals = formulas.totals(scenario);
  const bound = Math.max(...totals);
  return {
    regime: REGIMES[totals.findIndex((total) => total >= bound * (1 - ROUNDING))],
    results: {
      uniform: resultOf(scenario, formulas.independentJoint(scenario, evenShares)),
      independent: optimum(scenario, "independent"),
      TDMA: optimum(scenario, "TDMA"),
      coordinated: optimum(scenario, "coordinated"),
    },
  };
}

window.mprExplorer = { solve };

// Reading, rounding and printing numbers.

const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
const rounded = (value, digits) => Number(value.toPrecision(digits));

// Returns NaN for anything but a finite number. Some phones offer only a decimal comma. After a lone
// 0 it can be nothing else, and elsewhere it is refused.
function parsed(text) {
  const value = Number(text.replace("−", "-").replace(/^\s*0,/, "0."));
  return text.trim() && Number.isFinite(value) ? value + 0 : NaN; // adding 0 turns −0 into 0
}

// Without trailing zeros, and in scientific form where that is shorter.
function brief(value, digits = 3) {
  const near = rounded(value, digits);
  return near && (near < 1e-3 || near >= 1e5) ? near.toExponential() : String(near);
}

const BOX_CHARACTERS = 8; // explorer.css makes room for them

// With as many digits as fit into a box, so that an exponent is never cut off.
function fitted(value) {
  let digits = BOX_CHARACTERS;
  while (digits > 1 && brief(value, digits).length > BOX_CHARACTERS) digits--;
  return brief(value, digits);
}

// A reader who copies a bound as it is shown means the bound itself.
const unrounded = (value, ...bounds) => bounds.find((bound) => Number(fitted(bound)) === value) ?? value;

const fourDigits = (value) => (value && value < 1e-3 ? value.toExponential(3) : value.toPrecision(4));

function percent(share) {
  if (share > 0 && share < 0.001) return "<0.1%";
  const digits = share < 0.1 || (share > 0.99 && share < 1) ? 1 : 0;
  return `${brief(Number((100 * share).toFixed(digits)), 5)}%`;
}

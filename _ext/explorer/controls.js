// The explorer's inputs and buttons.

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const part = (name, ...children) => element("div", { className: `explorer-${name}` }, ...children);
const button = (text, onclick) => element("button", { type: "button", onclick }, text);
const textBox = (properties) => element("input", { type: "text", autocomplete: "off", spellcheck: false, ...properties });

// Why a text is no value of this kind, if it is not.
function faultIn(text, name, { allows, range }) {
  if (allows(parsed(text))) return "";
  return `${name} must be ${range}${text.includes(",") ? ", written with a decimal point and no comma" : ""}.`;
}

// `set` takes a value and whether it was typed, and returns why it refuses, if it does. A refused
// text stays in its box, marked, until it is allowed or the value is set in another way.
function buildField(name, parameter, set) {
  const { symbol, meaning, decades } = parameter;
  let shown, refusal;
  const slider = buildSlider(name, decades, (value) => {
    forget();
    set(value, false);
  });
  const box = textBox({ name: `${name}-typed`, inputMode: parameter.keyboard ?? "decimal", ariaLabel: `${symbol} ${meaning}, as a number` });
  const problem = element("p", { className: "explorer-problem", role: "alert" });
  const forget = () => (refusal = "");
  function fill() {
    const text = refusal ? `${refusal} The results are still for ${fitted(shown)}.` : "";
    if (problem.textContent !== text) problem.textContent = text; // or a screen reader repeats it
    box.ariaInvalid = Boolean(refusal);
    box.title = String(shown);
    if (!refusal) box.value = fitted(shown);
  }
  function enter() {
    refusal = faultIn(box.value, symbol, parameter) || set(parsed(box.value), true);
    fill();
  }
  box.addEventListener("change", enter);
  const show = (value, most) => {
    shown = value;
    slider.show(value, most);
    fill();
  };
  const caption = element("label", {}, element("span", {}, `${symbol} ${meaning}`), slider.node);
  return { node: part("field", caption, box, problem), show, forget, retry: () => refusal && enter() };
}

function buildFields(parameters, set) {
  const [groups, fields] = [{}, {}];
  for (const [name, parameter] of Object.entries(parameters)) {
    const { group } = parameter;
    fields[name] = buildField(name, parameter, (value, typed) => set(name, value, typed));
    groups[group] ??= element("fieldset", {}, element("legend", {}, group));
    groups[group].append(fields[name].node);
  }
  const show = (values, mostOf) => Object.entries(fields).forEach(([name, field]) => field.show(values[name], mostOf?.(name)));
  return { nodes: Object.values(groups), byName: fields, show };
}

function buildRayleigh(choose) {
  const entries = [["SNR 1", 10], ["SNR 2", 7], ["Threshold", -3]].map(([name, value]) => ({ name, box: textBox({ defaultValue: value }) }));
  const problem = element("p", { className: "explorer-problem", role: "alert" });
  const onsubmit = (event) => {
    event.preventDefault();
    const faults = entries.map(({ name, box }) => faultIn(box.value, name, DECIBELS));
    entries.forEach(({ box }, i) => (box.ariaInvalid = Boolean(faults[i])));
    problem.textContent = faults.find(Boolean) ?? "";
    if (!faults.some(Boolean)) choose(rayleigh(...entries.map(({ box }) => parsed(box.value))));
  };
  const form = element(
    "form",
    { className: "explorer-rayleigh", hidden: true, onsubmit },
    element("span", {}, "Rayleigh fading, in dB:"),
    ...entries.map(({ name, box }) => element("label", {}, `${name} `, box)),
    element("button", {}, "Use this channel"),
    problem,
  );
  const opener = button("From SNRs…", () => open(form.hidden));
  const open = (wanted) => {
    form.hidden = !wanted;
    opener.ariaExpanded = wanted;
  };
  const reset = () => {
    form.reset();
    for (const { box } of entries) box.ariaInvalid = false;
    problem.textContent = "";
    open(false);
  };
  reset();
  return { opener, form, reset };
}

// A change can add or remove lines of text. Scroll so that this node stays under the pointer.
function holdStill(node, change) {
  const { top } = node.getBoundingClientRect();
  change();
  if (node.isConnected) scrollBy(0, node.getBoundingClientRect().top - top);
}

// A press elsewhere enters what was typed in a box, and its click must not be lost.
function holdStillOnPress(root) {
  addEventListener("mousedown", ({ target }) => {
    const box = root.querySelector("input[type=text]:focus");
    if (box && box !== target) holdStill(target, () => box.blur());
  });
}

// `texts` maps each button's name to a function that gives what it copies.
function buildCopy(texts) {
  const note = element("span", { role: "status" });
  const listing = element("pre", { tabIndex: 0, hidden: true });
  const copy = async (text) => {
    listing.textContent = text;
    listing.hidden = false;
    try {
      await navigator.clipboard.writeText(text);
      note.textContent = "Copied:";
    } catch {
      getSelection().selectAllChildren(listing);
      note.textContent = "The browser refused. The text is selected, ready to copy:";
    }
  };
  const buttons = Object.entries(texts).map(([name, text]) => button(name, () => copy(text())));
  const clear = () => {
    note.textContent = "";
    listing.hidden = true;
  };
  return { node: part("copy", ...buttons, note, listing), clear };
}

// What can be done to a simulated machine: one control for each action of its scenarios.

import { byId, form, html, sentence, setList, setText, splitUnit, words } from "./dom.js";

const button = (label, attributes = {}) =>
  html("button", { "data-needs": "plant", ...attributes }, label);

function wiredButtons({ name, choices }, send) {
  const hold = html("input", { type: "checkbox" });
  const keep = html("label", {}, hold, " keep held");
  const caption = html("span", { class: "full" }, "Wired buttons", keep);
  const buttons = choices.map((value) => {
    // An emergency stop latches.
    const click = () => send({ act: name, value, hold: hold.checked || value === "emergency" });
    return button(sentence(value), { click, "aria-label": `Wired ${words(value)}` });
  });
  return html("div", { class: "row" }, caption, ...buttons);
}

function fault({ name, faults }, send) {
  const options = Object.keys(faults).map((value) => html("option", { value }, words(value)));
  const select = html("select", { "aria-label": "Fault to inject" }, ...options);
  const meaning = html("small", { class: "full quiet" });
  const explain = () => setText(meaning, `${sentence(faults[select.value])}.`);
  select.addEventListener("change", explain);
  explain();
  const inject = () => send({ act: name, value: select.value });
  return form({}, inject, select, button("Inject fault"), meaning);
}

function choice({ name, choices }, send) {
  const buttons = choices.map((value) => {
    const label = value === true ? "On" : sentence(value);
    const click = () => send({ act: name, value });
    return button(label, { click, "aria-label": `${sentence(name)} ${label.toLowerCase()}` });
  });
  return html("div", { class: "row" }, html("span", { class: "caption" }, sentence(name)), ...buttons);
}

function amount({ name, example }, send) {
  const [label, unit] = splitUnit(name);
  const id = `action-${name}`;
  const input = html("input", { id, type: "number", step: "any", required: "", value: example ?? "" });
  const caption = html("label", { class: "caption", for: id }, unit ? `${sentence(label)}, ${unit}` : sentence(label));
  const apply = () => send({ act: name, value: input.valueAsNumber });
  return form({}, apply, caption, input, button("Apply", { "aria-label": `Apply ${label}` }));
}

export function showActions(simulator, send) {
  byId("simulator").hidden = !simulator;
  const controls = (simulator?.actions ?? []).map((action) => {
    if (action.name === "press") return wiredButtons(action, send);
    return (action.faults ? fault : action.choices ? choice : amount)(action, send);
  });
  byId("actions").replaceChildren(...controls);
}

export function showPlant({ standing, violations, residual_risks }, send) {
  setList(byId("standing"), standing, ([name, value]) => {
    const [label, unit] = splitUnit(name);
    const text = `${sentence(label)}: ${value === true ? "on" : words(value)} ${unit}`.trim();
    const click = () => send({ end: name, value });
    return html("li", {}, text, button("Remove", { click, class: "small", "aria-label": `Remove ${text}` }));
  });
  setList(byId("violations"), violations, (text) => html("li", {}, text));
  setList(byId("residual-risks"), residual_risks, (text) => html("li", {}, text));
}

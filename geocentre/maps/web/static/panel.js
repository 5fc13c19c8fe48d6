// The panel: title, figures, legend and caveats, with the centres and the proof folded away.

const Panel = L.Control.extend({
  options: { position: "topleft" },

  initialize(study) {
    this.study = study;
  },

  onAdd() {
    const { study } = this;
    const toggle = element("button", "gc-toggle");
    toggle.type = "button";
    toggle.onclick = () => this.fold(!this.folded);
    // With several plans on a map, each can be put away to see the others.
    const visible = Object.assign(element("input", "gc-visible"), {
      type: "checkbox",
      checked: true,
    });
    visible.setAttribute("aria-label", "Show this plan");
    visible.onchange = () => study.show("study", visible.checked);
    this.parts = {
      toggle,
      visible,
      title: element("h1", "gc-title"),
      plans: study.data.plans.length > 1 && planButtons(study),
      measure: element("p", "gc-measure"),
      headlines: element("table", "gc-headlines"),
      legend: element("div", "gc-legend"),
      notes: element("div", "gc-notes"),
      findings: element("div", "gc-findings"),
      centres: element("details", "gc-list"),
      proof: element("details", "gc-list"),
    };
    const panel = element("section", "gc-panel", ...Object.values(this.parts));
    L.DomEvent.disableClickPropagation(panel).disableScrollPropagation(panel);
    return panel;
  },

  /** Folded, the panel keeps its title, figures, legend and the start of each caveat. */
  fold(folded) {
    this.folded = folded;
    this.getContainer().classList.toggle("gc-folded", folded);
    this.parts.toggle.textContent = folded ? "More" : "Less";
    this.parts.toggle.setAttribute("aria-expanded", !folded);
  },

  hidesLegend() {
    const bottom = (part) => part.getBoundingClientRect().bottom;
    return bottom(this.parts.legend) > bottom(this.getContainer());
  },

  showPlan() {
    const { study, parts } = this;
    const { plan, data } = study;
    parts.title.textContent = data.title ?? plan.title;
    parts.measure.textContent = `${data.title ? `${plan.title}, by` : "By"} ${plan.measure}`;
    parts.headlines.replaceChildren(...headlineRows(plan));
    parts.notes.replaceChildren(...plan.notes.map((note) => element("p", "", note)));
    parts.findings.replaceChildren(definitions("gc-figures", plan.findings));
    parts.centres.replaceChildren(
      element("summary", "", `Centres (${plan.centres.length}), with their longest ${data.trip}`),
      ...plan.centres.map((centre, i) => centreButton(study, centre, i)),
    );
    parts.proof.hidden = !plan.proof.length;
    parts.proof.replaceChildren(
      element("summary", "", "Aim and proof"),
      definitions("gc-figures", plan.proof),
    );
    if (parts.plans) press(parts.plans, study.position);
  },

  showLegend(radiusOf = this.radiusOf) {
    this.radiusOf = radiusOf;
    this.parts.legend.replaceChildren(...legendEntries(this.study, radiusOf));
  },
});

function headlineRows({ headlines, beforeName }) {
  const compares = headlines.some(([, , before]) => before);
  const cell = (kind, [text, note]) =>
    element("td", kind, element("span", "gc-short", text), note && element("small", "", ` ${note}`));
  const rows = headlines.map(([label, text, before, whom, way]) => {
    const row = element(
      "tr",
      whom && "gc-share",
      element("th", "", label, whom && element("small", "", ` of ${whom}`)),
      compares && cell("gc-before", before ?? ["–"]),
      cell("", text),
    );
    return Object.assign(row, { title: way });
  });
  const heads = ["", beforeName, "this plan"].map((text) => element("td", "", text));
  return compares ? [element("tr", "gc-heads", ...heads), ...rows] : rows;
}

/** A row of buttons, from pairs of a value and its label. */
function buttonRow(heading, choices, choose) {
  const buttons = choices.map(([value, label]) =>
    Object.assign(element("button", "", label), {
      type: "button",
      value,
      onclick: () => choose(value),
    }),
  );
  const row = element("div", "gc-buttons", ...buttons);
  return element("div", "gc-choices", element("div", "gc-kicker", heading), row);
}

function press(row, value) {
  for (const button of row.querySelectorAll("button")) {
    button.setAttribute("aria-pressed", button.value === String(value));
  }
}

function planButtons(study) {
  const choices = study.data.plans.map(({ name }, i) => [i, name]);
  return buttonRow(study.data.chooser, choices, (i) => study.showPlan(i));
}

function centreButton(study, centre, i) {
  const name = element("span", "gc-name", centre.name, element("small", "", centre.load));
  return Object.assign(
    element("button", "", badge(centre, centre.colour), name, element("span", "", centre.longest)),
    {
      type: "button",
      onmouseenter: () => study.look(i),
      onmouseleave: () => study.look(null),
      onclick: () => study.visit(i),
    },
  );
}

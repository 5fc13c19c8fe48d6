// The legend: an entry for each thing that is drawn just now.

function symbol(className, colour) {
  const made = element("i", className);
  if (colour) made.style.background = colour;
  return made;
}

function entry(label, ...symbols) {
  return element("div", "gc-entry", element("span", "gc-symbol", ...symbols), label);
}

/** Left out where the panel is folded. */
function extra(made) {
  made.classList.add("gc-extra");
  return made;
}

/** A bar of the bands' colours, with their limits under the joins. */
function colourScale(heading, colours, labels) {
  const bands = colours.map((colour, i) =>
    element("div", "", symbol("", colour), element("span", "", labels[i] ?? "")),
  );
  const bar = element("div", "gc-ramp", ...bands);
  return element("div", "gc-bands", element("div", "gc-kicker", heading), bar);
}

function legendEntries(study, radiusOf) {
  const entries = [demandEntries(study, radiusOf), siteEntries(study), groundEntries(study)];
  return entries.flat().filter(Boolean);
}

function demandEntries(study, radiusOf) {
  const { data, plan, demand, shown } = study;
  const view = study.views[shown.demand];
  if (!view) return [];
  const hasPoints = demand.shapes[POINT].length > 0;
  const mark = hasPoints ? "gc-dot" : "gc-area";
  const colours = [...new Set(plan.centres.map(({ colour }) => colour))].slice(0, 3);
  const heading = view.heading?.(plan);
  const lost = study.kinds().find(({ hollow }) => hollow);
  const sizes = () => {
    const dots = demand.sizeKey.flatMap(([size, label]) => {
      const dot = symbol("gc-size");
      dot.style.width = dot.style.height = `${2 * radiusOf(size)}px`;
      return [dot, label];
    });
    return element("div", "gc-entry gc-sizes", element("span", "", `${data.weightName ?? `${data.noun}s at one spot`}:`), ...dots);
  };
  const pale = symbol(`${mark} gc-pale`, study.isByCentre() ? colours[0] : INK);
  return [
    heading && element("div", "gc-kicker gc-wide", heading),
    ...(view.listed ?? []).map(({ label, colour, loud }) =>
      entry(label, symbol(`${mark}${loud ? " gc-loud" : ""}`, colour)),
    ),
    shown.demand === "centre" &&
      entry("Demand, by its centre", ...colours.map((colour) => symbol(mark, colour))),
    view.scale && colourScale(view.scale(plan), view.ramp.colours, view.ramp.labels),
    lost && entry(lost.label, symbol("gc-lost")),
    study.kinds().includes(study.doubtful) &&
      entry(`${study.doubtful.label}, so in doubt`, symbol("gc-doubtful")),
    shown.diverted &&
      plan.diverted?.includes(1) &&
      entry("Sent past a nearer centre", symbol("gc-diverted")),
    demand.sizes.includes(0) && extra(entry(`Paler: ${data.weightName ?? "weight"} 0`, pale)),
    hasPoints && demand.sizeKey.length && radiusOf && extra(sizes()),
  ];
}

function siteEntries({ plan, shown }) {
  const kind = (label, sites, existing) =>
    shown.centres &&
    sites.some((site) => site.existing === existing) &&
    entry(label, badge({ existing, closed: sites === plan.closed, badge: "" }, INK));
  const trips = shown.trips ? plan.trips : [];
  return [
    kind("New centre", plan.centres, false),
    kind("Existing centre", plan.centres, true),
    kind("Closed", plan.closed, true),
    shown.otherSites &&
      plan.otherSites.length &&
      entry("Could go here instead", badge({ other: true, badge: "" }, INK)),
    ...trips.map(({ label }, i) => extra(entry(label, symbol(`gc-ring${i ? " gc-broken" : ""}`)))),
    shown.witnesses && plan.witnesses.length && entry("Proves the bound", symbol("gc-witness")),
  ];
}

function groundEntries(study) {
  const { data, plan, shown } = study;
  const key = study.streetKey();
  const isStandard = shown.demand === "standard";
  const streets = () => [...new Set(key.colours)].slice(0, 3).map((c) => symbol("gc-street", c));
  const circle = isStandard ? `${data.standard} from a centre` : "Centre's radius";
  const heading = `Streets, by ${data.costName.toLowerCase()} from the nearest centre`;
  return [
    shown.coverage && study.discs().length && extra(entry(circle, symbol("gc-disc"))),
    key && study.isByCentre() && extra(entry("Streets within radius", ...streets())),
    shown.wards && study.wards.outlines.length && entry("Ward boundary", symbol("gc-ward")),
    key && isStandard && colourScale(heading, key.colours, data.bands.labels),
    shown.coverage &&
      (study.hasReach || plan.discs.length) &&
      extra(element("div", "gc-hint", "Point at or tap a centre to see all that it reaches.")),
  ];
}

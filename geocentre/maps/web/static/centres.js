// The markers of the sites and of the longest trip, and the cards that tooltips show.

const MOST_BADGES = 150;
const RING_RADIUS = 11;

/** Make an element. Strings among `children` become text, so that data is never read as HTML. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child || child === ""));
  return made;
}

function definitions(className, lines) {
  const rows = lines.map(([label, text]) =>
    element("div", "", element("dt", "", label), element("dd", "", text)),
  );
  return element("dl", className, ...rows);
}

function card(kicker, heading, lines) {
  return element(
    "div",
    "",
    kicker && element("div", "gc-kicker", kicker),
    heading && element("strong", "", heading),
    definitions("", lines),
  );
}

/** New centres are solid discs and existing ones hollow squares, so colour is not the only cue. */
function badge(site, colour) {
  const shape = site.existing ? "gc-existing" : "gc-new";
  const kind = `${shape}${site.closed ? " gc-closed" : site.other ? " gc-other" : ""}`;
  return colourBadge(element("span", `gc-badge ${kind}`, site.closed ? "" : site.badge), colour);
}

function colourBadge(made, colour) {
  const [red, green, blue] = colour.match(/\w\w/g).map((hex) => parseInt(hex, 16));
  made.style.setProperty("--colour", colour);
  made.style.setProperty("--text", 0.3 * red + 0.59 * green + 0.11 * blue > 140 ? INK : "#fff");
  return made;
}

function whereLines({ nameless, where }) {
  return where && !nameless ? [["Where", where]] : [];
}

/** A marker with a card, or null for a site that has no place. */
function siteMarker(site, kicker) {
  if (!site.at) return null;
  const icon = L.divIcon({ html: badge(site, INK), className: "gc-centre", iconSize: [26, 26] });
  return L.marker([site.at[1], site.at[0]], { icon, riseOnHover: true, isNew: !site.existing })
    .bindTooltip(() => card(kicker, site.name, [...whereLines(site), ...(site.lines ?? [])]), {
      className: "gc-tooltip",
      offset: [14, 0],
      opacity: 1,
    })
    .on("add", ({ target }) => target.getElement().setAttribute("aria-label", site.name));
}

function centreMarkers(study) {
  return study.plan.centres.map((centre, i) =>
    siteMarker(centre, centre.existing ? "Existing centre" : "New centre")
      ?.on("mouseover", () => study.look(i))
      .on("mouseout", () => study.look(null))
      .on("click", () => study.pin(i)),
  );
}

function closedMarkers({ plan }) {
  return plan.closed.map((site) => siteMarker(site, "Closed"));
}

function otherMarkers({ plan }) {
  return plan.otherSites.map((site) =>
    siteMarker(site, "Could go here instead")?.setZIndexOffset(-1000),
  );
}

/** A ring round the end of each trip, beneath the centres unless a crowd of them would hide it. */
function tripRings({ map, plan: { trips, centres } }) {
  const pane = "geocentre-rings";
  const { classList } = map.getPane(pane) ?? map.createPane(pane);
  classList.toggle("gc-raised", centres.length > MOST_BADGES);
  const usual = { pane, radius: RING_RADIUS, fill: false, interactive: false };
  return trips.flatMap(({ x, y }, i) => {
    const ring = (style) => L.circleMarker(map.unproject([x, y], 0), { ...usual, ...style });
    const dashArray = i ? "3 5" : null;
    return [ring({ color: "#fff", weight: 5 }), ring({ color: INK, weight: 2.5, dashArray })];
  });
}

/** Shrink to dots the markers that would bury others. Zooming in brings their badges back. */
function declutter(map, markers) {
  const bounds = map.getBounds().pad(0.1);
  const inView = markers.filter(
    (marker) => marker?.getElement() && bounds.contains(marker.getLatLng()),
  );
  const isSmall = map.getSize().x < SMALL_PIXELS;
  const many = isSmall || inView.length > map.getSize().x / 45;
  const isNew = (marker) => marker.options.isNew;
  const fewNew = inView.filter(isNew).length < inView.length / 2;
  const standsOut = (marker) => !isSmall && fewNew && isNew(marker);
  const clearance = inView.length > 30 ? 19 : 12;
  const shownWhole = [];
  // New centres come last in the plan, and matter most.
  for (const marker of inView.reverse()) {
    const point = map.latLngToLayerPoint(marker.getLatLng());
    const small =
      inView.length > MOST_BADGES ||
      shownWhole.some((other) => other.distanceTo(point) < clearance);
    if (!small) shownWhole.push(point);
    marker.getElement().classList.toggle("gc-small", small);
    marker.getElement().classList.toggle("gc-many", many && !standsOut(marker));
    marker.setZIndexOffset(small ? 0 : isNew(marker) ? 200 : 100);
  }
}

function rowCard(study, row) {
  const { plan, demand, data } = study;
  const lines = [...demand.fields, ...plan.fields].map(([label, text]) => [label, text(row)]);
  const nameOf = ({ centre }) => plan.centres[centre[row]]?.name;
  lines.push([data.costName, plan.first.cost(row)], ["Centre", nameOf(plan.first)]);
  if (plan.backup) {
    const from = nameOf(plan.backup) ? `, from ${nameOf(plan.backup)}` : "";
    lines.push([`Backup (${plan.backupName})`, plan.backup.cost(row) + from]);
  }
  if (plan.chance?.[row] >= 0) lines.push(["Chance of being in time", `${plan.chance[row]}%`]);
  if (plan.change && study.position) {
    lines.push([data.plans[0].name, study.planAt(0).first.cost(row)]);
  }
  const remarks = [
    ...plan.trips.filter((trip) => trip.row === row).map(({ label }) => label),
    plan.misses?.[row] && demand.sizes[row] && "Misses the standard",
    plan.doubtful?.[row] && study.doubtful.label,
    plan.diverted?.[row] && "Sent past a nearer centre",
  ];
  const known = lines.filter(([, text]) => text !== undefined);
  return card(remarks.filter(Boolean).join(" · ") || null, demand.heading(row), known);
}

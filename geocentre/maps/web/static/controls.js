// The layer switcher and the scale bar.

const LONGEST_BAR = 150;

/** Leaflet takes the names of layers, and credits, as HTML. */
function asHtml(text) {
  return element("span", "", text).innerHTML;
}

/** The part of the map's container that a control hides. */
function covered(map, control) {
  const whole = map.getContainer().getBoundingClientRect();
  const { left, top, right, bottom } = control.getContainer().getBoundingClientRect();
  return L.bounds([left - whole.left, top - whole.top], [right - whole.left, bottom - whole.top]);
}

/** Leaflet's own switcher, over empty layers that stand for parts of the sheet. */
function layerSwitcher(study, collapsed) {
  const { map, data, shown, tiles } = study;
  const switcher = L.control.layers(null, null, { collapsed });
  const standIn = (key, value) => {
    const layer = (study.standIns[`${key} ${value}`] ??= L.layerGroup()
      .on("add", () => study.show(key, value))
      .on("remove", () => shown[key] === value && study.show(key, false)));
    return shown[key] === value ? layer.addTo(map) : layer;
  };
  if (!data.docked) {
    for (const [key, { name }] of [...Object.entries(study.views), [null, { name: "No demand" }]]) {
      switcher.addBaseLayer(standIn("demand", key), asHtml(name));
    }
  }
  const overlays = [
    ["centres", "Centres", true],
    ["coverage", "Coverage", study.hasReach || data.plans.some(({ discs }) => discs.points)],
    ["otherSites", "Other sites", data.plans.some(({ otherSites }) => otherSites.length)],
    ["wards", "Wards", data.wards.names.length],
    ["trips", `Longest ${data.trip}`, true],
    ["diverted", "Sent past a nearer centre", data.plans.some(({ diverted }) => diverted)],
    ["witnesses", "Proof of the bound", data.plans.some(({ witnesses }) => witnesses)],
    ["roads", "Roads", study.streets.length],
  ];
  for (const [key, name, exists] of overlays) {
    if (exists) switcher.addOverlay(standIn(key, true), name);
  }
  if (tiles) switcher.addOverlay(tiles, "Base map (online)");
  return switcher;
}

/** Leaflet's own bar would call the units of a plane metres, and cannot show less than one. */
const ScaleBar = L.Control.extend({
  initialize(data) {
    this.data = data;
    this.metresPerUnit = data.onEarth ? 1 : data.metres;
  },

  onAdd(map) {
    this.bar = element("div", "leaflet-control-scale-line");
    this.caveat = element("div");
    map.on("moveend", this.update, this);
    this.update();
    return element("div", "leaflet-control-scale gc-scale", this.caveat, this.bar);
  },

  onRemove(map) {
    map.off("moveend", this.update, this);
  },

  update() {
    const map = this._map;
    // Mercator's scale changes with latitude, so measure in the middle of what is seen of the study.
    const [, south, , north] = this.data.bounds;
    const seen = [map.getBounds().getSouth(), map.getBounds().getNorth()];
    const [low, high] = [south, north].map((edge) => clamp(edge, ...seen));
    const latitude = clamp((low + high) / 2, -85, 85);
    const middle = map.project([latitude, 0]);
    const span = map.distance(map.unproject(middle), map.unproject(middle.add([1, 0])));
    const metres = span * (this.metresPerUnit ?? 1);
    if (!(metres > 0)) return;
    const units = this.metresPerUnit ? this.data.scaleUnits : [["units", 1]];
    const [unit, size] = units.find(([, size]) => size <= LONGEST_BAR * metres) ?? units.at(-1);
    const perPixel = metres / size;
    const power = 10 ** Math.floor(Math.log10(LONGEST_BAR * perPixel));
    const length =
      [5, 2, 1].map((n) => n * power).find((n) => n <= LONGEST_BAR * perPixel) ?? power;
    const parallel = `at ${Math.abs(latitude).toFixed(0)}°${latitude < 0 ? "S" : "N"}`;
    this.caveat.textContent = this.data.onEarth && high - low > 10 ? parallel : "";
    const number = length.toLocaleString("en", { maximumSignificantDigits: 1 });
    this.bar.textContent = `${number} ${unit}`;
    this.bar.style.width = `${Math.round(length / perPixel)}px`;
  },
});

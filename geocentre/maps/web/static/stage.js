// The map that studies are drawn on: its view, its controls and its tooltip.

const NARROW_PIXELS = 640;
// What fits within the margins of both A4 and Letter.
const PAPER = { width: 700, height: 940 };
const stages = new WeakMap();

function addStudy(map, data) {
  if (!stages.has(map)) stages.set(map, new Stage(map, data));
  const stage = stages.get(map);
  stage.add(new Study(stage, data));
}

/** What the studies on one map share: the view, the scale bar and the tooltip. */
class Stage {
  constructor(map, data) {
    const container = map.getContainer();
    this.map = map;
    this.studies = [];
    this.docked = data.docked;
    // The caller's choice of view stands. Folium's default, the whole world, is no choice.
    this.fits = data.ownMap || (map.getZoom() === 1 && map.getCenter().equals([0, 0]));
    this.tooltip = L.tooltip({ className: "gc-tooltip", offset: [12, 0], opacity: 1 });
    this.zoomButtons = data.ownMap && L.control.zoom({ position: "bottomright" });
    this.scaleBar = !container.querySelector(".leaflet-control-scale") && new ScaleBar(data);
    container.classList.toggle("gc-own", data.ownMap);
    container.classList.toggle("gc-faded-tiles", Boolean(data.tiles?.needsReferrer));

    map.on("mousemove click", (event) => this.point(event));
    map.on("mouseout movestart", () => this.tooltip.remove());
    map.on("click", () => this.studies.forEach((study) => study.pin(null)));
    map.on("resize", () => this.arrange());
    if (data.ownMap && !data.docked && window.top === window) {
      addEventListener("beforeprint", () => this.fitPaper());
      addEventListener("afterprint", () => this.leavePaper());
    }
    for (const type of ["pointerdown", "wheel", "keydown"]) {
      container.addEventListener(type, () => (this.fits = false), { capture: true, passive: true });
    }
  }

  add(study) {
    this.studies.push(study);
    this.arrange();
  }

  /** Place the controls to suit the size of the map, and frame the studies in the room left. */
  arrange() {
    const { map, studies } = this;
    const size = map.getSize();
    // On paper the panel stands beside a tall study, and above any other.
    const isTall = studies.every(({ extent }) => extent.y > 1.4 * extent.x);
    const narrow = size.x < NARROW_PIXELS || Boolean(this.screen && !isTall);
    const cramped = narrow || size.y < 420 || studies.length > 1;
    const container = map.getContainer();
    container.classList.toggle("gc-narrow", narrow && !this.docked);
    container.classList.toggle("gc-shared", studies.length > 1);
    container.style.setProperty("--gc-width", `${size.x}px`);
    const room = size.y - (narrow ? 150 : 70) - (this.zoomButtons ? 0 : 80);
    container.style.setProperty("--gc-room", `${room / studies.length}px`);

    const layout = `${narrow} ${cramped} ${size.x < 1000} ${studies.length}`;
    if (layout !== this.layout) {
      this.layout = layout;
      if (this.scaleBar) this.scaleBar.setPosition("bottomleft").addTo(map);
      if (this.zoomButtons) this.zoomButtons.remove();
      if (this.zoomButtons && (this.docked || !narrow)) this.zoomButtons.addTo(map);
      for (const study of studies) {
        if (!this.docked) study.panel.fold(cramped);
        if (!this.docked && study.panel.hidesLegend()) study.panel.fold(true);
        study.switcher?.remove();
        study.switcher = layerSwitcher(study, this.docked || cramped || size.x < 1000);
        study.switcher.setPosition(narrow && !this.docked ? "bottomright" : "topright").addTo(map);
        study.switcher.getContainer().classList.add("gc-switcher");
      }
    }
    // Once the reader or the caller's own code has changed the view, it is theirs.
    this.fits &&= map.getZoom() === (this.framedZoom ?? map.getZoom());
    if (this.fits && size.x && size.y) this.frame(narrow);
    studies.forEach((study) => study.sheet.redrawNow());
  }

  /** Take a size for printing, and frame the whole study. `leavePaper` undoes it. */
  resizeForPaper({ width, height }) {
    const { map } = this;
    const { style } = map.getContainer();
    const view = [map.getCenter(), map.getZoom()];
    this.screen ??= { view, fits: this.fits, size: { width: style.width, height: style.height } };
    // At a density of 3, Chromium prints a canvas 2% too small, out of register with the markers.
    this.studies.forEach(({ sheet }) => (sheet.density = 2));
    this.resize({ width: `${width}px`, height: `${height}px` }, true);
  }

  /** A browser lays out the page for paper too late for a canvas, so the map goes first. */
  fitPaper() {
    const { map } = this;
    const closeUp = map.getZoom() > this.framedZoom && map.getBounds();
    map.getContainer().classList.add("gc-paper");
    this.resizeForPaper(PAPER);
    if (closeUp) map.fitBounds(closeUp, { animate: false });
    this.studies.forEach(({ sheet }) => sheet.redrawNow());
  }

  leavePaper() {
    if (!this.screen) return;
    const { view, fits, size } = this.screen;
    this.screen = null;
    this.map.getContainer().classList.remove("gc-paper");
    this.studies.forEach(({ sheet }) => (sheet.density = null));
    this.resize(size, fits);
    if (!fits) this.map.setView(...view, { animate: false });
  }

  resize(size, fits) {
    Object.assign(this.map.getContainer().style, size);
    Object.assign(this, { fits, framedZoom: this.map.getZoom() });
    this.map.invalidateSize({ animate: false });
    this.arrange();
  }

  frame(narrow) {
    const { map, studies } = this;
    const bounds = L.latLngBounds(studies.flatMap(({ corners }) => corners));
    if (this.docked) {
      map.fitBounds(bounds, { padding: this.screen ? [14, 14] : [26, 26], animate: false });
      this.framedZoom = map.getZoom();
      return;
    }
    const panel = covered(map, studies[studies.length - 1].panel).max;
    const size = map.getSize();
    const fit = (right) =>
      map.fitBounds(bounds, {
        paddingTopLeft: narrow ? [18, Math.min(panel.y, size.y * (this.screen ? 0.7 : 0.5)) + 22] : [panel.x + 28, 28],
        paddingBottomRight: narrow ? [18, this.screen ? 40 : 90] : [right, 40],
        animate: false,
      });
    fit(this.screen ? 20 : 60);
    this.framedZoom = map.getZoom();
    if (this.screen) return;
    // The switcher may sit over an empty corner of the study, but not over any of it.
    const switcher = covered(map, studies[0].switcher);
    if (studies.some((study) => study.liesUnder(switcher))) fit(size.x - switcher.min.x + 20);
    this.framedZoom = map.getZoom();
  }

  /** Tell of the row under the pointer, unless something else is in the way. */
  point({ latlng, originalEvent, type }) {
    const blocked = originalEvent?.target.closest?.(".leaflet-interactive, .leaflet-control");
    for (const study of blocked ? [] : [...this.studies].reverse()) {
      const row = study.rowAt(latlng, type === "click" ? 10 : 4);
      if (row === undefined) continue;
      this.tooltip.setLatLng(latlng).setContent(rowCard(study, row)).addTo(this.map);
      return;
    }
    this.tooltip.remove();
  }
}

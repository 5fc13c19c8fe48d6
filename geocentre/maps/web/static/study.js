// A study on a map: what is shown, and how it answers the reader.

const INKED_SHARE = 0.05;

class Study {
  constructor(stage, data) {
    const { map } = stage;
    Object.assign(this, { stage, map, data, standIns: {}, demands: [], plans: [] });
    const [west, south, east, north] = data.bounds;
    this.corners = [L.latLng(south, west), L.latLng(north, east)];
    this.extent = L.bounds(this.corners.map((corner) => map.project(corner, 0))).getSize();
    this.land = data.land && unpackLand(data.land, map);
    this.streets = unpackPoints(data.streets, data.step, map);
    this.streetFineness = this.streets.length > 4 * 150000 ? 0.6 : 1;
    this.wards = unpackWards(data.wards, data.step, map);
    const colour = data.colours.doubtful;
    this.doubtful = { label: "Far from any road", colour, loud: true, ring: true };
    this.views = viewsOf(this);
    this.shown = {
      study: true,
      demand: Object.keys(this.views)[0],
      centres: true,
      coverage: true,
      trips: true,
      diverted: true,
      roads: true,
      wards: true,
      otherSites: true,
    };

    this.groups = { centres: L.layerGroup(), trips: L.layerGroup(), otherSites: L.layerGroup() };
    this.panel = data.docked ? new Dock(this) : new Panel(this).addTo(map);
    const paint = (view) => {
      if (this.shown.study) paintStudy(view, this);
      // The key to sizes grows with the points.
      if (view.scale !== this.keyScale) this.panel.showLegend(this.pointRadius(view));
      this.keyScale = view.scale;
    };
    this.sheet = new Sheet(paint, { attribution: asHtml(data.attribution) }).addTo(map);
    if (data.tiles) this.addTiles(data.tiles);
    map.on("moveend", () => declutter(map, this.markers));
    // A comparison opens on its first proposal, since the baseline has no gains or losses.
    this.showPlan(this.views.change && data.plans.length > 1 ? 1 : 0);
    this.sheet.redrawNow();
  }

  addTiles({ url, options, needsReferrer }) {
    this.tiles = L.tileLayer(url, options)
      .once("tileload", () => ((this.tilesArrive = true), this.sheet.redraw()))
      .on("add remove", () => this.sheet.redraw());
    // OpenStreetMap answers a page that is not on the web with a picture of an error.
    if (/^https?:/.test(document.baseURI) || !needsReferrer) this.tiles.addTo(this.map);
  }

  hasTiles() {
    return this.tilesArrive && this.map.hasLayer(this.tiles);
  }

  planAt(position) {
    const { map, data } = this;
    return (this.plans[position] ??= unpackPlan(data.plans[position], data.step, map));
  }

  showPlan(position) {
    const { map, data } = this;
    const plan = (this.plan = this.planAt(position));
    this.position = position;
    this.demand = this.demands[plan.demand] ??= unpackDemand(
      data.demands[plan.demand],
      data.step,
      map,
    );
    this.hasReach = plan.streetOwners.some((owner) => owner >= 0);
    this.focus = this.pinned = null;
    this.markers = centreMarkers(this);
    const centres = [...closedMarkers(this), ...this.markers];
    const parts = { centres, trips: tripRings(this), otherSites: otherMarkers(this) };
    for (const [part, layers] of Object.entries(parts)) {
      this.groups[part].clearLayers();
      layers.forEach((layer) => layer && this.groups[part].addLayer(layer));
    }
    this.panel.showPlan();
    this.show("study", this.shown.study);
  }

  show(part, value) {
    this.shown[part] = value;
    this.rowKinds = null;
    for (const [name, group] of Object.entries(this.groups)) {
      if (this.shown.study && this.shown[name]) group.addTo(this.map);
      else group.remove();
    }
    this.plan.centres.forEach((centre, i) => {
      if (this.markers[i]) colourBadge(this.markers[i].options.icon.options.html, this.colourOf(centre));
    });
    declutter(this.map, this.markers);
    this.panel.showLegend();
    this.sheet.redraw();
  }

  /** Each row's kind in the present view, if the demand is shown. */
  kinds() {
    const view = this.views[this.shown.demand];
    const kindOf = (size, row) => {
      const kind = view.kindOf(this, row);
      // The way from the road could only make a miss worse, so that is in no doubt.
      const isInDoubt = size && this.plan.doubtful?.[row] && !kind.loud;
      return isInDoubt && view !== this.views.change ? this.doubtful : kind;
    };
    return view && (this.rowKinds ??= this.demand.sizes.map(kindOf));
  }

  /** Where colour means something else, the centres give theirs up. */
  isByCentre() {
    return !this.shown.demand || this.shown.demand === "centre";
  }

  colourOf(centre) {
    return this.isByCentre() ? centre.colour : INK;
  }

  discs() {
    const { shown, plan } = this;
    if (shown.demand === "standard") return plan.standardDiscs;
    return shown.demand === "change" ? [] : plan.discs;
  }

  /** Each street's position among some colours, if the streets are coloured just now. */
  streetKey() {
    const { plan, shown } = this;
    if (!shown.coverage || this.focus !== null || !this.streets.length) return null;
    if (this.isByCentre()) {
      return { kinds: plan.streetOwners, colours: plan.centres.map(({ colour }) => colour) };
    }
    const colours = this.views[shown.demand].streetColours?.(plan);
    return colours ? { kinds: plan.streetBands, colours } : null;
  }

  /** Bring out one centre's demand and coverage; with null, go back to the pinned one. */
  look(centre) {
    const focus = centre ?? this.pinned;
    if (focus !== this.focus) this.sheet.redraw();
    this.focus = focus;
  }

  pin(centre) {
    this.pinned = centre === this.pinned ? null : centre;
    this.look(null);
  }

  /** Pin a centre that was chosen from the list, and make sure that it can be seen. */
  visit(centre) {
    this.pin(centre);
    this.markers.forEach((marker) => marker?.closeTooltip());
    const marker = this.markers[centre];
    if (!marker || this.pinned === null) return;
    if (this.map.getSize().x < NARROW_PIXELS) this.panel.fold(true);
    const hidden = covered(this.map, this.panel).contains(
      this.map.latLngToContainerPoint(marker.getLatLng()),
    );
    if (hidden || !this.map.getBounds().contains(marker.getLatLng()))
      this.map.panTo(marker.getLatLng());
    marker.openTooltip();
  }

  /** Whether any demand or centre is in this box of the map's container, or touches it. */
  liesUnder({ min, max }) {
    const { map, demand, markers } = this;
    const corners = [min.subtract([14, 14]), max.add([14, 14])];
    const box = L.bounds(corners.map((xy) => map.project(map.containerPointToLatLng(xy), 0)));
    return (
      demand.shapes
        .flat()
        .some((shape) => box.contains(shape.box?.getCenter() ?? L.point(shape))) ||
      markers.some((marker) => marker && box.contains(map.project(marker.getLatLng(), 0)))
    );
  }

  /** How large the study is drawn: 1 when it is 800 pixels across. */
  magnification(view) {
    return (Math.max(this.extent.x, this.extent.y) * view.scale) / 800;
  }

  /** A function from a row's size, 0 to 1, to its radius: points grow as they get more room. */
  pointRadius(view) {
    const { sizes, sizeKey, totalArea } = this.demand;
    const pixels = (800 * this.magnification(view)) ** 2;
    const spacing = Math.sqrt(pixels / sizes.length);
    if (!sizeKey.length) return () => clamp(0.17 * spacing, 0.9, 6);
    const most = clamp(16 * this.magnification(view) ** 0.5, 5, 22);
    const largest = clamp(Math.sqrt((INKED_SHARE * pixels) / totalArea), 2, most);
    const smallest = clamp(0.1 * spacing, 0.7, 2.5);
    return (size) => Math.max(smallest, size * largest);
  }

  /** The least radius of a row that must catch the eye: the fewer in any plan, the larger. */
  loudRadius(view) {
    const { mostLoud } = this.data;
    const count = mostLoud[this.shown.demand] ?? mostLoud.usual;
    return clamp((110 * this.magnification(view)) / Math.sqrt(count), 0.8, 3.6);
  }

  /** The row drawn at `latlng`, or within `slack` pixels of it. */
  rowAt(latlng, slack) {
    if (!this.shown.study) return undefined;
    const { view } = this.sheet;
    const { shapes, sizes } = this.demand;
    const at = this.map.project(latlng, 0);
    const pixelsTo = ({ x, y }) => Math.hypot(x - at.x, y - at.y) * view.scale;
    const ringed = this.shown.trips && this.plan.trips.find((at) => pixelsTo(at) <= RING_RADIUS);
    if (ringed) return ringed.row;
    if (!this.shown.demand) return undefined;
    const radiusOf = this.pointRadius(view);
    let nearest;
    let least = Infinity;
    for (const point of shapes[POINT]) {
      const pixels = pixelsTo(point);
      if (pixels < least && pixels <= radiusOf(sizes[point.owner]) + slack) {
        [nearest, least] = [point, pixels];
      }
    }
    nearest ??= shapes[LINE].find((line) => passesNear(line, at, slack / view.scale));
    nearest ??= shapes[POLYGON].filter((area) => encloses(area, at)).pop();
    nearest ??= shapes[POLYGON].find(
      (area) => pixelsAcross(area, view) < 2 * slack && pixelsTo(area.box.getCenter()) <= slack,
    );
    return nearest?.owner;
  }
}

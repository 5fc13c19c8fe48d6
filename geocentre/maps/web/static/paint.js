// What goes on the sheet, from the bottom up.

const INK = "#1c2430";
const WARD = "#8d7fa3";
const ROAD = "#c3c8cd";
// A building smaller than this is drawn as a dot, so that it shows at any zoom.
const SMALLEST_PIXELS = 3;
// Nearer than this, the coarse coast would be far from the true one.
const MOST_LAND_SCALE = 2 ** 9.5;

function paintStudy(view, study) {
  const { shown, plan } = study;
  const kinds = study.kinds();
  if (study.land && !study.hasTiles()) paintLand(view, study);
  if (kinds) paintAreas(view, study, kinds);
  paintStreets(view, study);
  if (shown.wards) paintWards(view, study);
  if (shown.coverage) paintDiscs(view, study);
  if (kinds) paintMarks(view, study, kinds, false);
  if (shown.trips) paintRoutes(view, plan);
  if (kinds) paintMarks(view, study, kinds, true);
  if (kinds && shown.diverted && plan.diverted) paintDiverted(view, study);
  if (shown.witnesses) {
    for (let i = 0; i < plan.witnesses.length; i += 2) {
      view.dot(plan.witnesses[i], plan.witnesses[i + 1], 7, { stroke: "#fff", width: 4 });
      view.ink({ stroke: INK, width: 1.5 });
    }
  }
  paintLabels(view, study);
}

function paintLand(view, study) {
  const { land, data } = study;
  const { sea, coast } = data.colours;
  if (data.onEarth ? view.scale > MOST_LAND_SCALE : study.magnification(view) > 30) return;
  view.shape(land.sea, { fill: sea });
  for (const shape of land.shapes) {
    view.shape(shape, { fill: data.colours.land, stroke: coast, width: 0.7 });
  }
}

/** Rows fade when they weigh nothing, or while another centre has the reader's eye. */
function rowStrength({ demand, plan, focus }, row) {
  const elsewhere = focus !== null && plan.first.centre[row] !== focus;
  return (elsewhere ? 0.3 : 1) * (demand.sizes[row] ? 1 : 0.4);
}

function pixelsAcross({ box: { min, max } }, view) {
  return Math.max(max.x - min.x, max.y - min.y) * view.scale;
}

function paintAreas(view, study, kinds) {
  // Beneath coloured streets the fill must be paler, or they would not show.
  const pale = (study.shown.coverage && study.hasReach) || study.shown.demand !== "centre";
  // Buildings need a stronger fill than districts. It is one for all, or it would seem to mean more.
  const areas = study.demand.shapes[POLYGON];
  const mostlySmall = areas.filter((area) => pixelsAcross(area, view) < 10).length > areas.length / 2;
  for (const area of areas) {
    const pixels = pixelsAcross(area, view);
    if (pixels < SMALLEST_PIXELS) continue;
    const { colour, loud, solid } = kinds[area.owner];
    const opacity = mostlySmall ? 0.85 : loud || solid ? 0.72 : pale ? 0.3 : 0.55;
    view.shape(area, {
      fill: colour,
      fillOpacity: opacity * rowStrength(study, area.owner),
      stroke: pixels > 12 && "#fff",
      width: Math.min(1, pixels / 30),
    });
  }
}

function paintStreets(view, study) {
  const { plan, shown, streets, focus } = study;
  const width = clamp(0.8 * study.magnification(view) ** 0.6, 0.35, 2.2) * study.streetFineness;
  const key = study.streetKey();
  if (shown.roads) {
    const road = { stroke: ROAD, width: 0.8 * width };
    const overAreas = { stroke: INK, width: 0.7 * width, opacity: 0.22 };
    const style = shown.demand && study.demand.shapes[POLYGON].length ? overAreas : road;
    view.segments(streets, (i) => !(key && key.kinds[i] >= 0) && style);
  }
  if (key) {
    // Points of the same colour must stand out from their streets.
    const alike = shown.demand !== "standard" && study.demand.shapes[POINT].length;
    const opacity = shown.demand && alike ? 0.55 : 0.95;
    const styles = key.colours.map((colour) => ({ stroke: colour, width, opacity }));
    view.segments(streets, (i) => styles[key.kinds[i]]);
  } else if (shown.coverage && focus !== null) {
    const reached = unpackRuns(plan.centres[focus].reach);
    const style = { stroke: study.colourOf(plan.centres[focus]), width: 1.4 * width };
    view.segments(streets, (i) => reached[i] && style);
  }
}

function paintWards(view, { wards }) {
  for (const ward of wards.outlines) view.shape(ward, { stroke: "#fff", width: 2.5, opacity: 0.6 });
  for (const ward of wards.outlines) view.shape(ward, { stroke: WARD, width: 0.9 });
}

function paintDiscs(view, study) {
  const { plan, shown, focus, demand, data } = study;
  const discs = study.discs();
  const crowded = discs.length > 10;
  const overAreas = shown.demand && demand.shapes[POLYGON].length;
  const isStandard = shown.demand === "standard";
  const tinted = (isStandard || study.isByCentre()) && !overAreas;
  for (const disc of discs) {
    const own = study.isByCentre() ? plan.centres[disc.owner].colour : "#6b7480";
    const colour = isStandard ? data.colours.met : own;
    const usual = {
      fill: tinted && colour,
      fillOpacity: crowded ? 0.02 : 0.05,
      stroke: colour,
      width: crowded ? 0.8 : 1.3,
      opacity: focus !== null ? 0.2 : crowded ? 0.55 : 0.85,
    };
    const chosen = { fill: colour, fillOpacity: 0.14, stroke: colour, width: 2.5 };
    view.shape(disc, disc.owner === focus ? chosen : usual);
  }
}

/** Lines, points, and areas too small for their own shape: the quiet kinds, or the loud. */
function paintMarks(view, study, kinds, loud) {
  const { shapes, sizes } = study.demand;
  const isDue = ({ owner }) => Boolean(kinds[owner].loud) === loud;
  const least = loud ? study.loudRadius(view) : 0;
  const speck = clamp(1.3 * study.magnification(view), 0.7, SMALLEST_PIXELS / 2);
  const dot = (owner, { x, y }, usual) => {
    const { colour, hollow, ring } = kinds[owner];
    if (ring) return view.dot(x, y, Math.max(usual, speck + 1), { fill: "#fff", stroke: colour });
    const radius = Math.max(usual, hollow ? least + 1 : least);
    view.dot(x, y, radius, {
      fill: hollow ? "#fff" : colour,
      stroke: hollow ? colour : radius > 2.5 && "#fff",
      width: hollow ? radius / 2 : 0.7,
      opacity: (loud ? 0.95 : 0.85) * rowStrength(study, owner),
    });
  };
  for (const shape of [...shapes[POLYGON], ...shapes[LINE]].filter(isDue)) {
    const isTiny = pixelsAcross(shape, view) < Math.max(SMALLEST_PIXELS, 2 * least);
    if (isTiny) dot(shape.owner, shape.box.getCenter(), speck);
  }
  for (const line of shapes[LINE].filter(isDue)) {
    const opacity = rowStrength(study, line.owner);
    view.shape(line, { stroke: kinds[line.owner].colour, width: loud ? 3.5 : 2.5, opacity });
  }
  const radiusOf = study.pointRadius(view);
  for (const point of shapes[POINT].filter(isDue)) {
    dot(point.owner, point, radiusOf(sizes[point.owner]));
  }
}

function paintDiverted(view, { demand, plan }) {
  const shapes = demand.shapes.flat().filter(({ owner }) => plan.diverted[owner]);
  const half = shapes.length > 300 ? 2.2 : 4;
  for (const shape of shapes) {
    const { x, y } = shape.box?.getCenter() ?? shape;
    view.diamond(x, y, half, { fill: INK, stroke: "#fff", width: half / 4 });
  }
}

/** The longest trip is a solid line, and any other that decides the plan a broken one. */
function paintRoutes(view, { trips }) {
  trips.forEach(({ route }, i) => {
    route.forEach((line) => view.shape(line, { stroke: "#fff", width: 4, opacity: 0.8 }));
    view.context.setLineDash(i ? [3, 4] : []);
    route.forEach((line) => view.shape(line, { stroke: INK, width: 1.6 }));
  });
  view.context.setLineDash([]);
}

function clamp(value, least, most) {
  return Math.max(least, Math.min(most, value));
}

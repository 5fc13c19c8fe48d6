// Names beside the sites and the longest trip, wherever there is room for them.

const FONT = "-apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";
const WARD_NAME = "#4d3a70";
const PIXELS_PER_NAME = 11000;
// A ward's name would rather hide this many places than stand in another ward.
const ASTRAY = 200;
const MOST_AVOIDED = 2000;
const SMALL_PIXELS = 480;

function paintLabels(view, study) {
  const { map, plan, shown } = study;
  const isSmall = map.getSize().x < SMALL_PIXELS;
  const labeller = new Labeller(view, study);
  const onSheet = ({ x, y }) => L.point(view.x(x), view.y(y));
  const sites = (shown.centres ? [...plan.centres, ...plan.closed] : [])
    .filter(({ at }) => at)
    .map((site) => ({ ...site, at: onSheet(map.project([site.at[1], site.at[0]], 0)) }))
    .filter(({ at }) => labeller.screen.contains(at));
  for (const { at } of sites) labeller.reserve(at, isSmall ? 9 : 11);
  for (const { at } of shown.otherSites ? plan.otherSites.filter(({ at }) => at) : []) {
    labeller.reserve(onSheet(map.project([at[1], at[0]], 0)), 8);
  }

  // A reader finds their way by the wards, so those have the first choice of room.
  const most = (map.getSize().x * map.getSize().y) / PIXELS_PER_NAME;
  const wards = study.wards.names.filter((ward) => labeller.screen.contains(onSheet(ward)));
  for (const ward of shown.wards ? wards.slice(0, 2 * most) : []) {
    const others = study.wards.outlines.filter(({ owner }) => study.wards.names[owner] !== ward);
    const font = isSmall ? "700 9.5px" : "700 12px";
    labeller.write(shorten(ward.name, 24), onSheet(ward), font, { others });
  }

  const trips = shown.trips ? plan.trips.filter((at) => labeller.screen.contains(onSheet(at))) : [];
  for (const trip of trips) labeller.reserve(onSheet(trip), RING_RADIUS);
  for (const trip of trips.slice(0, isSmall ? 1 : 2)) {
    const write = (text) => labeller.write(text, onSheet(trip), isSmall ? "700 10px" : "700 12px");
    if (!write(`${trip.label}: ${trip.text}`)) write(trip.label);
  }
  for (const { route } of trips) {
    for (const xy of route.flatMap(({ paths }) => paths)) labeller.reserveAlong(xy);
  }

  // Where there are too many to name, those that open or close come first.
  const named = sites.length > most ? sites.filter((site) => site.closed || !site.existing) : sites;
  for (const { name, nameless, where, existing, load, closed, at } of named.length > most ? [] : named.reverse()) {
    // Its ward is on the map already, so a site with no name needs only its street.
    const street = !existing && where.startsWith("on ") ? where.split(", ")[0] : "";
    const own = shorten(nameless ? street : name, isSmall ? 24 : 32);
    const text = [own, load, closed && "closed"].filter(Boolean).join(", ");
    if (text) labeller.write(text, at, isSmall ? "500 9.5px" : "500 11.5px");
  }
}

/** Cut a long name at a bracket or between words. The tooltip has it whole. */
function shorten(name, longest) {
  if (name.length <= longest) return name;
  return `${name.slice(0, longest).replace(/(\S)( \([^)]*|\s+\S*)$/, "$1")}…`;
}

/** Keeps track of the room left on the screen, in the sheet's pixels. */
class Labeller {
  constructor(view, study) {
    const { map, data, panel, switcher, demand, stage } = study;
    const seen = map.getPixelBounds();
    this.view = view;
    this.screen = L.bounds(seen.min.subtract(view.corner), seen.max.subtract(view.corner));
    this.taken = [!data.docked && panel, !stage.screen && switcher, stage.scaleBar]
      .filter((control) => control && control.getContainer())
      .map((control) => covered(map, control))
      .map(({ min, max }) => L.bounds(min.add(this.screen.min), max.add(this.screen.min)));
    this.screen.max.y -= 16; // For the credits.
    // The heaviest points, which a label would rather not hide; the loud ones least of all.
    const marks = [...demand.shapes[POINT], ...demand.shapes[POLYGON]];
    const isLoud = ({ owner }) => study.kinds()?.[owner].loud;
    const spot = (mark, worth) => {
      const { x, y } = mark.box?.getCenter() ?? mark;
      return { at: L.point(view.x(x), view.y(y)), worth };
    };
    this.points = [
      ...demand.shapes[POINT].slice(0, MOST_AVOIDED).map((mark) => spot(mark, 1)),
      ...marks.filter(isLoud).slice(0, MOST_AVOIDED).map((mark) => spot(mark, 7)),
    ];
  }

  reserve(point, half) {
    this.taken.push(L.bounds(point.subtract([half, half]), point.add([half, half])));
  }

  reserveAlong(xy) {
    const { view } = this;
    for (let i = 2; i < xy.length; i += 2) {
      const [from, to] = [i - 2, i].map((j) => L.point(view.x(xy[j]), view.y(xy[j + 1])));
      const pieces = clamp(Math.ceil(from.distanceTo(to) / 10), 1, 100);
      const at = (n) => from.add(to.subtract(from).multiplyBy(n / pieces));
      for (let n = 0; n < pieces; n++) this.taken.push(L.bounds(at(n), at(n + 1)));
    }
  }

  /** Write on the emptiest free side of a point, or among `others` on it. Say if there was room. */
  write(text, { x, y }, font, { others } = {}) {
    const isArea = Boolean(others);
    const { screen, taken, points } = this;
    const { context } = this.view;
    context.font = `${font} ${FONT}`;
    const { width } = context.measureText(text);
    const middle = clamp(x - width / 2, screen.min.x + 4, screen.max.x - width - 4);
    const hidden = ({ min, max }) => {
      const box = L.bounds(min.subtract([4, 4]), max.add([4, 4]));
      const centre = box.getCenter().add(this.view.corner).divideBy(this.view.scale);
      const astray = others?.some((other) => encloses(other, centre)) ? ASTRAY : 0;
      return points.reduce((sum, { at, worth }) => sum + (box.contains(at) ? worth : 0), astray);
    };
    const around = (gap, rise) => [
      [x + gap, y],
      [x - gap - width, y],
      [middle, y + rise],
      [middle, y - rise],
    ];
    const corners = [-14, 14].flatMap((dy) => [x + 8, x - 8 - width].map((at) => [at, y + dy]));
    const sides = isArea
      ? [[middle, y], ...around(4, 10), ...around(16, 19), ...corners]
      : around(16, 21);
    const [box] = sides
      .map(([left, y]) => L.bounds([left, y - 7], [left + width, y + 7]))
      .filter((box) => screen.contains(box) && !taken.some((other) => other.overlaps(box)))
      .map((box) => Object.assign(box, { hidden: hidden(box) }))
      .sort((a, b) => a.hidden - b.hidden);
    if (!box) return false;
    taken.push(box);
    const fillStyle = isArea ? WARD_NAME : INK;
    Object.assign(context, { strokeStyle: "#fff", fillStyle, lineWidth: 3, globalAlpha: 1 });
    context.strokeText(text, box.min.x, box.max.y - 3);
    context.fillText(text, box.min.x, box.max.y - 3);
    return true;
  }
}
